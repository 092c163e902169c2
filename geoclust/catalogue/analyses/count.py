"""Counting events into units."""

from geoclust.catalogue import events
from geoclust.catalogue.model import Analysis, Option, Sink

UNITS = Option(
    "units",
    "layer",
    "Polygons to count into",
    "The polygons to count into, such as tracts. Without them, hexagons are made.",
)
COUNTS = Option(
    "counts",
    "numbers",
    "Field with the number of events",
    "A column that says how many events each row stands for. By default a row is one event.",
    advanced=True,
)
TIME = Option(
    "time",
    "column",
    "Field of dates",
    "A column of dates or whole numbers. The result then has a row for each unit and period.",
)
PERIOD = Option(
    "period",
    "word",
    "Period",
    "The length of a period. By default evenly spaced values of {time} are the periods, and other "
    "dates get a sensible length.",
    choices={None: "Automatic"}
    | {unit: unit.title() for unit in ("day", "week", "month", "quarter", "year")},
)
ENTRY = Analysis(
    method="count",
    command="count",
    place=45,
    home="prepare",
    exports=(),
    title="Count events into hexagons or polygons",
    question="How many events fall in each place?",
    about=(
        "This counts points, such as crimes or cases, into hexagons or into your own polygons. "
        "Units with no event get a zero, and an event on a border is counted once.",
    ),
    examples=(
        "robberies.csv --cell 500 --window city.gpkg -o hexagons.gpkg",
        "robberies.csv --units tracts.gpkg --time date --period month -o months.csv",
    ),
    keywords="count points in polygon,aggregate,hexbin,hexagon,grid,incidents,summarize within",
    options=(UNITS, events.CELL, events.WINDOW, COUNTS, TIME, PERIOD),
    plot="the map of counts",
    sinks=(Sink("OUTPUT", "Counts", "units", colour="count"),),
    returns_layer=True,
)
