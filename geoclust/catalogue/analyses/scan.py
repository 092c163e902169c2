"""The scan statistic."""

from geoclust.catalogue import events, shared
from geoclust.catalogue.model import Analysis, Option, Output, Sink

SHAPE = Option(
    "shape",
    "word",
    "Shape of the clusters",
    "Circles, or for counts and yes/no flexible sets of neighbours, which can follow a river or a "
    "road.",
    "circle",
    choices={"circle": "Circles", "flexible": "Flexible sets of neighbours"},
)
MAX_SHARE = Option(
    "max_share",
    "number",
    "Largest share of the map",
    "The most that a cluster may hold, as a share of the population, of the expected counts, or "
    "else of the units.",
    0.5,
    most=1,
)
MAX_RADIUS = Option(
    "max_radius",
    "number",
    "Largest radius",
    "The farthest that a cluster may reach from its centre, in the layer's unit; in metres for "
    "degrees and Web Mercator.",
    advanced=True,
)
MAX_UNITS = Option(
    "max_units",
    "count",
    "Most units in a cluster",
    "The most units that a cluster may hold, its centre included. By default circles have no "
    "limit, and a flexible cluster is found among 15 nearest units.",
    least=1,
    advanced=True,
)
DIRECTION = Option(
    "direction",
    "word",
    "Clusters to look for",
    "Whether to look for high values, low values or both. Choose before seeing the result. "
    "Categories ignore it.",
    "high",
    choices={"high": "High values", "low": "Low values", "both": "High and low values"},
)
OVERDISPERSION = Option(
    "overdispersion",
    "word",
    "Allow for extra variation",
    "For counts, whose risk often differs from unit to unit with no pattern. False is Kulldorff's "
    "scan alone, and true a weighted scan of scores that allows for such differences. The check "
    "reports Kulldorff's clusters, and calls one clustered only if its scores agree. It also "
    "covers yes/no rows that share an address.",
    "check",
    choices={
        "check": "Check Kulldorff's scan against it",
        "false": "No: Kulldorff's scan alone, as in SaTScan",
        "true": "Yes: the weighted scan alone",
    },
    advanced=True,
    type='"check" or bool',
)
_WEIGHTS = shared.WEIGHTS.but(
    help=f"For flexible clusters. {shared.WEIGHTS.help}", label="Neighbours", advanced=True
)
NAME = Option(
    "name",
    "column",
    "Field of unit names",
    "The column that names the units in the text. By default an obvious one is used.",
    advanced=True,
)
_PERMUTATIONS = shared.PERMUTATIONS.but(
    help="The number of random draws. With 0, the best cluster is found but not tested."
)
_FIELDS = ("direction", "llr", "pvalue", "verdict", "cluster", "pvalue_adjusted", "unit_ratio")
ENTRY = Analysis(
    method="scan",
    command="scan",
    place=30,
    home="methods.scan",
    exports=("ScanResult", "scan"),
    title="Where are the clusters? Scan statistic",
    question="Where are the clusters?",
    about=(
        "This tries every circle of nearby units, and finds those that differ most from the rest "
        "of the map. It takes yes/no, categories, numbers, or counts of cases with their "
        "population. The p-values allow for the whole search.",
        "The output is the input layer with each unit's cluster, and the clusters' outlines.",
    ),
    examples=(
        "counties.gpkg --column deaths --population births -o clusters.gpkg --plot clusters.png",
        "counties.gpkg --column cases --expected expected_cases --shape flexible",
        "counties.gpkg --column cases --population people --adjust income",
        "tracts.gpkg --column income --direction both --max-share 0.2",
    ),
    keywords="satscan,kulldorff,flexscan,hot spot,hotspot,disease,outbreak,rates,counts",
    options=(
        *shared.VARIABLE,
        *(SHAPE, MAX_SHARE, MAX_RADIUS, DIRECTION, OVERDISPERSION, MAX_UNITS, _WEIGHTS, NAME),
        *(_PERMUTATIONS, shared.ALPHA, shared.SEED, *shared.RUNNER),
        *(shared.ADJUST, shared.MODEL, events.CELL, events.WINDOW),
    ),
    plot="the map of clusters",
    outputs=(
        Output("STATISTIC", "Log likelihood ratio of the best cluster"),
        Output("N_CLUSTERS", "Number of significant clusters"),
        *shared.DECISION,
        shared.N_UNITS,
    ),
    sinks=(
        Sink("OUTPUT", "Units with their cluster", "units", _FIELDS),
        Sink("OUTPUT_CLUSTERS", "Outlines of the clusters", "outlines"),
    ),
)
