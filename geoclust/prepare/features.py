"""What the map and the text need of the layer: shapes and names."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoclust.prepare.names import label_text, locations, text_of
from geoclust.results.alike import distinct, first_alike
from geoclust.windows.outlines import Globe, hull, unions
from geoclust.windows.window import is_valid


@dataclass(frozen=True)
class Features:
    """Something for every row of the layer, those left out included."""

    geometry: gpd.GeoSeries  # as given
    shapes: np.ndarray  # planar, or None; valid where the unit was scanned
    plane: Any = None  # the CRS of the shapes
    names: pd.Series | None = None
    regions: pd.Series | None = None  # such as each county's state
    codes: pd.Series | None = None

    @classmethod
    def of_points(cls, coords: np.ndarray, index: pd.Index, names: Any = None) -> Features:
        points = np.asarray(shapely.points(coords))
        return cls(gpd.GeoSeries(points, index, name="geometry"), points, None, names)

    def name(self, row: int) -> str:
        """Call a unit so that a reader can find it."""
        return self.names_of([row])[0]

    def names_of(self, rows: Any, *, in_full: bool = False) -> list[str]:
        """Call units so that a reader can find them.

        A name that is repeated gets its region, as every name does ``in_full``, and its
        coordinates if that is not enough. A unit with no name goes by its label, its code or its
        coordinates, and by the part of the map that it lies in.
        """
        rows = np.asarray(rows, int)
        names, regions = _texts(self.names, rows), _texts(self.regions, rows)
        called, vague = [], []
        for at, (row, name, region) in enumerate(zip(rows.tolist(), names, regions, strict=True)):
            repeated = bool(name) and (name, "") in self._repeated
            name = name or label_text(self.geometry.index, row)
            if not name or (repeated and (name, region) in self._repeated):
                vague.append(at)
            called.append(
                f"{name}, {region}" if name and region and (repeated or in_full) else name
            )
        if vague:
            places = zip(
                vague, _texts(self.codes, rows[vague]), *self._locate(rows[vague]), strict=True
            )
            for at, code, spot, part in places:
                if called[at]:
                    called[at] += f" at {spot}" * bool(spot)
                else:
                    own = f"{getattr(self.codes, 'name', '')} {code}" if code else spot
                    where = regions[at] or (part and f"the {part}")
                    called[at] = f"{own or 'a unit with no geometry'}{f' in {where}' * bool(where)}"
        return called

    def short_names(self, rows: Any) -> list[str]:
        """Return the units' own names, to join on. One that is missing or twice here is fuller."""
        own = _texts(self.names, np.asarray(rows, int))
        counts = Counter(own)
        pairs = zip(own, self.names_of(rows), strict=True)
        return [name if name and counts[name] == 1 else fuller for name, fuller in pairs]

    def regions_of(self, rows: np.ndarray, centre: Any = None) -> list[str]:
        """Return the regions of these rows: that of the label ``centre``, then by their rows."""
        texts = pd.Series(_texts(self.regions, rows), dtype=object)
        counts = texts.value_counts()
        home = set() if centre is None else set(texts[self.geometry.index[rows].isin([centre])])
        return sorted(
            filter(None, counts.index), key=lambda one: (one not in home, -counts[one], one)
        )

    @cached_property
    def _repeated(self) -> frozenset[tuple[str, str]]:
        """The names that several units have, alone and with a region."""
        assert self.names is not None
        rows = np.flatnonzero(self.names.map(str).duplicated(keep=False))
        rows = rows[~shapely.is_missing(self.shapes[rows])]
        rows = rows[distinct(self.shapes[rows])]
        names = _texts(self.names, rows)
        regions = zip(names, _texts(self.regions, rows), strict=True)
        counts = Counter([*((name, "") for name in names), *(pair for pair in regions if pair[1])])
        return frozenset(pair for pair, count in counts.items() if count > 1)

    @cached_property
    def _extent(self) -> np.ndarray:
        return shapely.total_bounds(self.shapes)

    def _locate(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the coordinates of each row in words, and its part of the map."""
        found = np.full((2, len(rows)), "", object)
        coords, known = shapely.get_coordinates(
            shapely.centroid(self.shapes[rows]), return_index=True
        )
        if len(known):
            found[:, known] = locations(coords, self.plane, self._extent, len(self.shapes))
        return found[0], found[1]

    def outlines(
        self, clusters: list[np.ndarray], coords: np.ndarray, *, convex: bool
    ) -> tuple[list[Any], list[Any]]:
        """Return the outline of each set of rows, on the plane and in the layer's CRS."""
        if not len(clusters):
            return [], []
        margin = np.ptp(coords, axis=0).max() * min(0.01, 0.1 / len(coords) ** 0.5)
        crs, own = self.geometry.crs, np.asarray(self.geometry.array, dtype=object)
        members = np.unique(np.concatenate(clusters))
        first, filled = np.zeros(len(own), int), np.zeros(len(own), bool)
        first[members] = members[first_alike(self.shapes[members])]
        filled[members] = shapely.area(self.shapes[members]) > 0
        clusters = [np.unique(first[rows]) for rows in clusters]

        planar = given = unions([self.shapes[rows[filled[rows]]] for rows in clusters])
        same = crs is None or self.plane is None or crs == self.plane
        if not same:
            given = unions([_valid(own[rows[filled[rows]]]) for rows in clusters])
        globe = None
        for at, rows in enumerate(clusters):
            if len(rest := rows[~filled[rows]]):
                outline = hull(self.shapes[rest], margin, convex)
                planar[at] = _joined(planar[at], outline)
                if not same:
                    globe = globe or Globe(self.plane, crs, self.geometry.total_bounds)
                    given[at] = _joined(given[at], globe.carry(outline, own[rest], margin))
        return planar, list(given)


def _texts(column: pd.Series | None, rows: np.ndarray) -> list[str]:
    return [""] * len(rows) if column is None else list(map(text_of, column.iloc[rows].tolist()))


def _valid(shapes: np.ndarray) -> np.ndarray:
    broken = ~is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    return shapes


def _joined(polygons: Any, outline: Any) -> Any:
    return outline if polygons.is_empty else polygons | outline
