"""Rebuild the example data sets in this folder: ``python data/build.py`` (needs npm)."""

from __future__ import annotations

import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import geopandas as gpd
import libpysal
import numpy as np
import openpyxl
import pandas as pd
import shapely

STATES = {"01": "AL", "13": "GA", "28": "MS", "37": "NC", "45": "SC", "47": "TN"}
ALBUQUERQUE_COUNTIES = {
    "35001": "Bernalillo",
    "35043": "Sandoval",
    "35057": "Torrance",
    "35061": "Valencia",
}
NAD83 = "EPSG:4269"


def npm_file(package: str, member: str, folder: Path) -> Path:
    """Fetch an npm package and unpack one of its files into `folder`."""
    command = ["npm", "pack", "--silent", package]
    packed = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    with tarfile.open(folder / packed.stdout.strip()) as archive:
        archive.extract(f"package/{member}", folder, filter="data")
    return folder / "package" / member


def southeast_counties(folder: Path) -> gpd.GeoDataFrame:
    """The counties of six states, with their unemployment rate."""
    atlas = npm_file("us-atlas@3.0.1", "counties-10m.json", folder)
    rates = npm_file("vega-datasets@3.3.1", "data/unemployment.tsv", folder)
    counties = gpd.read_file(atlas, layer="counties").rename(columns={"id": "fips"})
    counties["state"] = counties["fips"].str[:2].map(STATES)
    counties = counties.dropna(subset="state").sort_values("fips", ignore_index=True)
    counties = counties.set_crs(NAD83, allow_override=True).to_crs("EPSG:5070")
    # Simplification left collapsed rings in two counties.
    broken = ~counties.is_valid
    counties.loc[broken, "geometry"] = shapely.make_valid(
        counties.geometry[broken].to_numpy(), method="structure", keep_collapsed=False
    )
    share = pd.read_csv(rates, sep="\t", index_col="id")["rate"]
    rate = (100 * share.loc[counties["fips"].astype(int)]).round(1).to_numpy()
    counties["unemployment_rate"] = rate
    counties["high_unemployment"] = rate > np.quantile(rate, 0.75)
    return counties[["fips", "name", "state", "unemployment_rate", "high_unemployment", "geometry"]]


def grid(side: int = 20) -> gpd.GeoDataFrame:
    """Unit squares, row by row from the lower left."""
    row, column = np.divmod(np.arange(side * side), side)
    squares = shapely.box(column, row, column + 1, row + 1)
    return gpd.GeoDataFrame({"row": row, "column": column}, geometry=squares)


def albuquerque_tracts() -> gpd.GeoDataFrame:
    """The Census 2000 tracts of the Albuquerque metropolitan area."""
    source = gpd.read_file(Path(libpysal.__file__).parent / "examples/10740/10740.shp")
    columns = {
        "geoid": source["STFID"],
        "tract": source["TRACTID"],
        "county": source["FIPSSTCO"].map(ALBUQUERQUE_COUNTIES),
    }
    return gpd.GeoDataFrame(columns, geometry=source.geometry, crs=NAD83).to_crs("EPSG:26913")


def nc_sids() -> gpd.GeoDataFrame:
    """Births and sudden infant deaths in North Carolina's counties, in two periods."""
    source = gpd.read_file(Path(libpysal.__file__).parent / "examples/sids2/sids2.shp")
    table = pd.DataFrame({"fips": source["FIPS"], "name": source["NAME"]})
    for name, stem in (("deaths", "SID"), ("births", "BIR"), ("nonwhite_births", "NWBIR")):
        early, late = (source[f"{stem}{year}"].astype("int64") for year in (74, 79))
        table[[name, f"{name}_1974_78", f"{name}_1979_84"]] = np.c_[early + late, early, late]
    counties = gpd.GeoDataFrame(table, geometry=source.geometry, crs="EPSG:4267")
    return counties.to_crs("EPSG:32119").sort_values("fips", ignore_index=True)


def burkitt() -> gpd.GeoDataFrame:
    """Cases of Burkitt's lymphoma in Uganda's West Nile district, with their dates of onset."""
    source = gpd.read_file(Path(libpysal.__file__).parent / "examples/burkitt/burkitt.shp")
    # T counts days, of which 1 January 1960 is the first. The file's DATE counts them from 1900.
    dates = pd.Timestamp("1959-12-31") + pd.to_timedelta(source["T"], unit="D")
    assert (dates == pd.to_datetime(source["DATE"]) + pd.DateOffset(years=60)).all()
    columns = {"date": dates, "age": source["AGE"].astype("int64")}
    return gpd.GeoDataFrame(columns, geometry=source.geometry)


def tutorial(counties: gpd.GeoDataFrame, folder: Path) -> None:
    """Write the infant deaths as agencies hand data out: boundaries, and a table with notes."""
    shapes = counties[["fips", "name", "geometry"]].rename(
        columns={"fips": "GEOID", "name": "NAME"}
    )
    with tempfile.TemporaryDirectory() as loose:
        shapes.to_crs(NAD83).to_file(Path(loose) / "counties.shp")
        shutil.make_archive(str(folder / "counties"), "zip", loose)
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.column_dimensions["A"].width = "Deaths", 26
    sheet.append(["Sudden infant deaths and live births, North Carolina, 1974 to 1984"])
    sheet.append([])
    sheet.append(["County", "Code", "Deaths", "Births"])
    for row in counties.itertuples():
        sheet.append([f"{row.name} County, NC", int(row.fips), row.deaths, row.births])
    sheet.append(["Total", None, counties["deaths"].sum(), counties["births"].sum()])
    sheet.append([])
    sheet.append(["Source: Cressie (1993), Statistics for Spatial Data, pp. 386-389."])
    book.save(folder / "deaths.xlsx")


def main() -> None:
    """Write each data set as a GeoPackage 1.2, which older QGIS opens without a warning."""
    with tempfile.TemporaryDirectory() as folder:
        layers = {
            "southeast_counties": southeast_counties(Path(folder)),
            "grid": grid(),
            "albuquerque_tracts": albuquerque_tracts(),
            "nc_sids": nc_sids(),
            "burkitt": burkitt(),
        }
    for name, layer in layers.items():
        path = Path(__file__).with_name(f"{name}.gpkg")
        path.unlink(missing_ok=True)
        layer.to_file(path, layer=name, dataset_options={"VERSION": "1.2"})
    tutorial(layers["nc_sids"], Path(__file__).with_name("tutorial"))


if __name__ == "__main__":
    main()
