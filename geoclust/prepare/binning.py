"""Puts each event into one unit: a polygon of the user's, or a hexagon."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geoclust import options
from geoclust.catalogue import remedies
from geoclust.catalogue.events import CELL
from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, MutedNotes, Notes, counted, listing
from geoclust.prepare.crs import Plane, choose_plane
from geoclust.prepare.incidents import Events
from geoclust.prepare.names import locations, name_columns, text_of
from geoclust.prepare.shapes import geometry_of
from geoclust.prepare.strays import refuse_strays
from geoclust.prepare.transforms import converted
from geoclust.results.pattern import WINDOW_WORDS
from geoclust.windows import given
from geoclust.windows.enclosing import ENCLOSING, enclose
from geoclust.windows.footprint import footprint, stray_range
from geoclust.windows.hexagons import AREA, HexagonGrid
from geoclust.windows.window import Window, is_valid

_PLACES_EACH = 2  # in a hexagon of the default size, on average
_FEWEST, _MOST = 30, 5000  # hexagons of the default size, roughly
_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


class Binned(NamedTuple):
    """Units, the events that lie in them, and the position of each event's unit."""

    units: gpd.GeoDataFrame
    events: Events
    unit: np.ndarray

    def totals(self) -> np.ndarray:
        """Return the number of events in each unit."""
        return np.bincount(self.unit, self.events.counts, len(self.units)).astype(np.int64)

    def against_area(self) -> gpd.GeoDataFrame:
        """Return hexagons with their ``count``, and the count ``expected`` of an even spread."""
        counts, shares = self.totals(), self.units["share_inside"]
        table = self.units.assign(count=counts, expected=shares * counts.sum() / shares.sum())
        return table.filter(["name", "region", "count", "expected", "share_inside", "geometry"])


def into_polygons(events: Events, units: Any, notes: Notes) -> Binned:
    """Find each event's polygon. Of several, it is the one whose centroid lies farthest west."""
    if isinstance(units, gpd.GeoSeries):
        units = gpd.GeoDataFrame(geometry=units)
    if not isinstance(units, gpd.GeoDataFrame):
        raise InputError(
            f"units must be a GeoDataFrame of polygons, not {type(units).__name__}. For hexagons, "
            f"give their size as {option('cell')}."
        )
    original, crs = geometry_of(units)
    shapes = shapely.force_2d(original)  # a copy, which may be prepared
    invalid = ~shapely.is_missing(shapes) & ~is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    flat = ~(shapely.area(shapes) > 0)
    if flat.all():
        raise InputError(
            "The units to count into have no polygons. Check that the events and the units are "
            "not swapped. To count round points or along lines, buffer them first."
        )
    if flat.any():
        notes.warn(
            f"No event can fall in {counted(flat.sum(), 'unit')} with no polygon (rows "
            f"{listing(units.index[flat])}), so the count there is 0."
        )
    if events.crs is None and crs is not None:
        notes.add(f"The events have no CRS, and were taken to be in the units', {crs.name}.")
    order = np.flatnonzero(~flat)
    x, y = shapely.get_coordinates(shapely.centroid(shapes[order])).T
    order = order[np.lexsort((shapely.area(shapes[order]), y, x))]
    shapes, coords = shapes[order], events.coords_in(crs)
    shapely.prepare(shapes)
    point, shape = shapely.STRtree(shapes).query(shapely.points(coords))
    met = shapely.intersects_xy(shapes[shape], coords[point])
    point, shape = point[met], shape[met]
    first = np.full(len(coords), len(shapes))
    np.minimum.at(first, point, shape)
    later = shape != first[point]
    _note_shared(events, point[later], shapes[shape[later]], coords, notes)
    outside = first == len(shapes)
    return Binned(units, _within(events, outside, "units", notes), order[first[~outside]])


def _note_shared(
    events: Events, point: np.ndarray, others: np.ndarray, coords: np.ndarray, notes: Notes
) -> None:
    """Tell of the points that also meet other units than their own."""
    inner = np.unique(point[shapely.contains_xy(others, coords[point])])
    rule = "Each was counted once, in the unit that lies farthest west."
    if border := events.counts[np.setdiff1d(point, inner)].sum():
        notes.add(f"A border between units runs through {counted(border, 'event')}. {rule}")
    if overlap := events.counts[inner].sum():
        notes.warn(f"Units overlap at {counted(overlap, 'event')}. {rule}")


def _within(events: Events, outside: np.ndarray, what: str, notes: Notes) -> Events:
    if len(outside) and outside.all():
        raise InputError(
            f"All events lie outside the {what}. Check that x and y are not swapped, and give "
            f"each layer its true CRS with {remedies.SET_CRS()}."
        )
    return events.without(outside, f"which lie outside the {what}", "", notes)


def into_hexagons(events: Events, cell: Any, window: Any, notes: Notes, of_crs: Notes) -> Binned:
    """Lay hexagons over the window, and find each event's. Notes on the CRS go to ``of_crs``."""
    size = None if cell is None else options.check(CELL, cell)
    drawn = window is None or isinstance(window, str)
    if not len(events.coords) and (drawn or size is None):
        raise InputError("The layer has no events to count. Check the file, and any filter on it.")
    if window is None:
        events = _without_strays(events, notes)
    if drawn:
        plane = _plane(events, of_crs)
        coords = events.coords_in(plane.crs)
        places = _distinct(coords)
        area, described = _drawn_window(places, window, size, plane.unit)
    else:
        plane, area, events, coords = given_window(events, window, notes, of_crs)
        described = "given window"
        places = coords if size else _distinct(coords)
    grid = HexagonGrid.over(area, size or _default_cell(area, len(places)))
    keys, shares = grid.cover(area)
    unit = _positions(grid, keys, coords)
    notes.add(
        f"Counted {counted(events.counts.sum(), 'event')} into {counted(len(keys), 'hexagon')}, "
        f"each {_length(grid.cell, plane.unit)} wide, which cover the {described}."
    )
    centres = grid.centres(keys)
    texts, parts = locations(centres, plane.crs, np.array(area.bounds), len(keys))
    names = {"name": [f"{text} in the {part}" for text, part in zip(texts, parts, strict=True)]}
    if regions := _regions(window, plane, centres):
        names = {"name": texts, "region": regions}
    shapes = _polygons(grid.corners(keys), plane, notes)
    hexagons = gpd.GeoDataFrame({**names, "share_inside": shares}, geometry=shapes)
    return Binned(hexagons, events, unit)


def given_window(
    events: Events, window: Any, notes: Notes, of_crs: Notes
) -> tuple[Plane, Window, Events, np.ndarray]:
    """Return a plane, the polygons on it, and the events within them with their coordinates."""
    shapes, crs = given.geometries_of(window), getattr(window, "crs", None)
    own = given.polygon_window(Plane(events.crs, events.crs).project(shapes, crs), Notes())
    # The plane follows the window, so that any events get the same hexagons in it.
    plane = choose_plane(events.crs, shapely.bounds(shapely.get_parts(own.polygon)), of_crs)
    area = given.polygon_window(plane.project(shapes, crs), notes)
    coords = events.coords_in(plane.crs)
    outside = np.isin(np.arange(len(coords)), area.outside(coords))
    return plane, area, _within(events, outside, "window", notes), coords[~outside]


def _regions(window: Any, plane: Plane, centres: np.ndarray) -> list[str]:
    """Name each hexagon's part of a window that is made of a few named ones, such as precincts."""
    if not isinstance(window, gpd.GeoDataFrame) or not 1 < len(window) <= len(centres) / 4:
        return []
    found = name_columns(window)
    if (column := found["codes"] if found["names"] is None else found["names"]) is None:
        return []
    parts = shapely.STRtree(plane.project(given.geometries_of(window), window.crs))
    names = np.array([text_of(name) for name in column], object)
    if found["names"] is None:
        names = np.where(names == "", "", f"{column.name} " + names)
    regions = names[parts.nearest(shapely.points(centres))].tolist()
    return regions if len(set(regions)) > 1 else []


def _plane(events: Events, notes: Notes) -> Plane:
    bounds, labels = np.hstack([events.coords, events.coords]), events.index[events.rows]
    refuse_strays(bounds, labels)
    return choose_plane(events.crs, bounds, notes, labels)


def _distinct(coords: np.ndarray) -> np.ndarray:
    """Return the distinct places, sorted."""
    return np.unique(np.ascontiguousarray(coords).view(complex)).view(float).reshape(-1, 2)


def _without_strays(events: Events, notes: Notes) -> Events:
    coords = events.coords_in(_plane(events, MutedNotes()).crs)
    middle, reach = stray_range(_distinct(coords))
    return events.without(
        np.hypot(*(coords - middle).T) > reach,
        "which lie very far from all others",
        f"Their coordinates may be wrong. If they are right, give {option('window')}.",
        notes,
    )


def _drawn_window(
    places: np.ndarray, name: str | None, cell: float | None, unit: str
) -> tuple[Window, str]:
    """Return a window round the places, and the words for it."""
    shape = options.choice("window", name or "convex_hull", ENCLOSING)
    try:
        hull = enclose(np.vstack([places, places[:1]]), shape)
    except InputError:
        if cell is None:
            raise InputError(
                "The events lie in one place or along one line, so they cover no area. Check "
                f"their coordinates, or give {option('window')} or {option('cell')}."
            ) from None
        return Window(shapely.multipoints(places).convex_hull.buffer(cell / 2)), "events"
    advice = (
        "Empty land inside this window makes the rest look hot, so if you know where events "
        f"could have happened, give it as {option('window')}"
    )
    if name is not None:
        return hull, f"events' {WINDOW_WORDS[name]}. {advice}"
    area, gap = footprint(places, hull)
    width = _length(float(f"{gap:.2g}"), unit)
    return area, f"outline of the events, without empty stretches over {width} across. {advice}"


def _default_cell(window: Window, places: int) -> float:
    exact = np.sqrt(window.area / np.clip(places / _PLACES_EACH, _FEWEST, _MOST) / AREA)
    sizes = _ROUND * 10 ** np.floor(np.log10(exact))
    return float(f"{sizes[np.abs(np.log(sizes / exact)).argmin()]:.2g}")


def _positions(grid: HexagonGrid, keys: np.ndarray, coords: np.ndarray) -> np.ndarray:
    """Find each point's hexagon among ``keys``."""
    own = grid.keys_at(coords)
    found = np.searchsorted(keys, own).clip(max=len(keys) - 1)
    if (edge := keys[found] != own).any():  # where the window's edge runs along a hexagon's
        from scipy.spatial import KDTree

        found[edge] = KDTree(grid.centres(keys)).query(coords[edge])[1]
    return found


def _length(size: float, unit: str) -> str:
    return f"{size:,.10g} {unit}"


def _polygons(corners: np.ndarray, plane: Plane, notes: Notes) -> gpd.GeoSeries:
    """Bring hexagons into the layer's CRS. One on the 180th meridian stays in one piece."""
    source, crs = plane.source, plane.crs
    if source is not None and crs is not None and crs is not source:
        with suppress(InputError):  # some corners lie off the globe
            if plane.meridian is None:
                found = converted(corners.reshape(-1, 2), crs, source).reshape(corners.shape)
                turn = 2 * abs(converted(np.array([[180.0, 0]]), CRS(4326), source)[0, 0])
                x = found[..., 0]
                x[x.max(axis=1, keepdims=True) - x > turn / 2] += turn
                return gpd.GeoSeries(shapely.polygons(found), crs=source)
        notes.add(f"The hexagons reach the edge of the world map, so they stay in {crs.name}.")
    return gpd.GeoSeries(shapely.polygons(corners), crs=crs)
