"""The hot spot analysis."""

from geoclust.catalogue import events, shared
from geoclust.catalogue.analyses import scan
from geoclust.catalogue.model import Analysis, Option, Output, Sink

_COLUMN = shared.COLUMN.but(
    help="The values to test: numbers, yes/no, or counts of cases with {population} or {expected}. "
    "Leave it out for a layer of events, which are then counted into hexagons.",
)
_KIND = shared.KIND.but(
    help="How to read the column. By default it is counts if there is a population or expected "
    "counts, and otherwise yes/no or numbers.",
    choices={key: label for key, label in shared.KIND.choices.items() if key != "categories"},
)
_WEIGHTS = shared.OPTIONAL_WEIGHTS.but(
    help="By default a neighbourhood is a unit and its 11 nearest others, or fewer on a small map. "
    f"{shared.WEIGHTS.help} The unit itself is always a member.",
    choices={None: "Automatic: the 11 nearest units", **shared.WEIGHTS.choices},
    advanced=True,
)
RADIUS = Option(
    "radius",
    "number",
    "Or all units within",
    "Take all units within this distance as the neighbourhood. It is in the layer's unit; in "
    "metres for degrees and Web Mercator.",
    advanced=True,
)
DIRECTION = scan.DIRECTION.but(
    label="Spots to look for",
    help="Whether to look for hot spots (high), cold spots (low) or both. Choose before seeing the "
    "result.",
    default="both",
    choices={"both": "Hot and cold spots", "high": "Hot spots", "low": "Cold spots"},
)
_ALPHA = shared.ALPHA.but(
    label="False discovery rate",
    help="The share of the spots that may be false, on average. It is also the most often that a "
    "map with no pattern gets any spot.",
)
_ARCGIS = shared.ARCGIS.but(
    label="Add ArcGIS's Gi* fields",
    help="Give each unit the classic GiZScore, GiPValue and Gi_Bin, for comparison.",
    doors=shared.NOT_PYTHON,
)
ENTRY = Analysis(
    method="hot_spots",
    command="hot-spots",
    place=25,
    home="methods.hot_spots",
    exports=("HotSpotsResult", "hot_spots"),
    title="Which units are hot or cold? Hot spots",
    question="Which units are hot or cold spots?",
    about=(
        "This marks each unit whose neighbourhood has higher or lower values than chance could "
        "explain. It takes numbers, yes/no, counts of cases with their population, or a plain "
        "layer of events. Unlike the classic Gi*, it is not misled by skewed values or by the "
        "rates of small populations, and it allows for testing every unit.",
        "The output is the input layer with each unit's answer, and the outlines of the areas.",
    ),
    examples=(
        "counties.gpkg --column deaths --population births -o spots.gpkg --plot spots.png",
        "robberies.csv --cell 500 --window city.gpkg -o spots.gpkg",
        "tracts.gpkg --column income --weights queen --arcgis -o spots.gpkg",
    ),
    keywords="hot spot,hotspot,cold spot,getis,ord,gi*,lisa,local moran,outlier,crime,heat map",
    options=(
        *(_COLUMN, shared.POPULATION, shared.EXPECTED, _KIND, shared.MODEL, shared.ADJUST),
        *(shared.STRATA, _WEIGHTS, RADIUS, DIRECTION, events.CELL, events.WINDOW, scan.NAME),
        *(_ALPHA, shared.N_JOBS, shared.PROGRESS),
    ),
    views=(_ARCGIS,),
    plot="the map of hot and cold spots",
    outputs=(
        Output("N_HOT", "Number of hot units"),
        Output("N_COLD", "Number of cold units"),
        Output("N_CLUSTERS", "Number of hot and cold areas"),
        Output("PVALUE", "Smallest q-value"),
        Output("VERDICT", "Verdict"),
        shared.N_UNITS,
    ),
    sinks=(
        Sink("OUTPUT", "Hot and cold spots", "units"),
        Sink("OUTPUT_CLUSTERS", "Outlines of the areas", "outlines"),
    ),
)
