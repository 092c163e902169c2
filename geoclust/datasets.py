"""Example layers that ship with geoclust and load offline."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd

from geoclust.errors import InputError, suggestion

__all__ = ["load", "names"]


def names() -> list[str]:
    """List the names that `load` accepts.

    Returns
    -------
    list of str
    """
    return ["albuquerque_tracts", "burkitt", "grid", "nc_sids", "southeast_counties"]


def load(name: str) -> gpd.GeoDataFrame:
    """Load an example layer.

    Parameters
    ----------
    name : str
        ``"southeast_counties"``: 549 US counties with ``fips``, ``name``, ``state``,
        ``unemployment_rate`` (percent) and the yes/no column ``high_unemployment``.
        ``"albuquerque_tracts"``: 195 census tracts of very unequal size, with ``geoid``,
        ``tract`` and ``county``.
        ``"nc_sids"``: North Carolina's 100 counties with ``fips``, ``name``, and the sudden infant
        ``deaths``, ``births`` and ``nonwhite_births`` of 1974 to 1984 (Cressie 1993). Each count
        also comes by period, as in ``deaths_1974_78`` and ``deaths_1979_84``.
        ``"burkitt"``: 188 cases of Burkitt's lymphoma in Uganda's West Nile district, as points
        with no CRS, with their ``date`` of onset, 1961 to 1975, and ``age`` (Williams et al. 1978).
        ``"grid"``: 20 × 20 unit squares with ``row`` and ``column``, and no CRS.

    Returns
    -------
    geopandas.GeoDataFrame
        A fresh copy on each call.

    Examples
    --------
    >>> import geoclust
    >>> len(geoclust.datasets.load("southeast_counties"))
    549
    """
    if name not in names():
        raise InputError(
            f"There is no data set {name!r}.{suggestion(name, names())} "
            f"Choose from: {', '.join(names())}."
        )
    package = Path(__file__).parent
    # A wheel holds the files inside the package; a checkout has them beside it.
    folder = package / "_data" if (package / "_data").is_dir() else package.parent / "data"
    return gpd.read_file(folder / f"{name}.gpkg")
