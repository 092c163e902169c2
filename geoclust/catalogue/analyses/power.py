"""The power study."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Option

TESTS = Option(
    "tests",
    "words",
    "Tests",
    "Which tests to measure. ANN and K are each run under the standard and the areal null.",
    ("ann", "ripley_k"),
    choices={
        "ann": "Average nearest neighbour",
        "ripley_k": "Ripley's K",
        "neighbors": "Neighbour test",
        "scan": "Scan statistic",
    },
)
PATTERNS = Option(
    "patterns",
    "words",
    "Patterns",
    "Which patterns to simulate.",
    ("random", "single_cluster", "multiple_clusters"),
    choices={
        "random": "Random",
        "single_cluster": "One cluster, in the region",
        "multiple_clusters": "Many small clusters",
        "cluster_anywhere": "One cluster, anywhere",
    },
    python="They are those of `geoclust.simulate.subset`.",
)
DATASETS = Option(
    "datasets",
    "count",
    "Data sets",
    "The number of simulated data sets for each pattern and size.",
    500,
    least=1,
    most=100_000,
)
ENTRY = Analysis(
    method="power",
    command="power",
    place=120,
    home="study.power",
    exports=("PowerResult",),
    title="Power of the tests",
    question="What can the tests find on this map?",
    about=(
        "This measures how often each test raises a false alarm, and how often it finds a "
        "simulated cluster.",
    ),
    examples=(
        "counties.gpkg --plot power.png",
        "tracts.shp --tests ann --sizes 0.1,40 --datasets 200",
        "tracts.shp --tests ann,neighbors --patterns cluster_anywhere",
    ),
    keywords="simulation,false alarm,type I error",
    options=(
        TESTS,
        PATTERNS,
        Option(
            "sizes",
            "sizes",
            "Sizes",
            "The shares of the units to mark, rounded down, or their numbers.",
            (0.1, 0.25),
        ),
        DATASETS,
        Option(
            "region",
            "region",
            "Region of the single cluster",
            "Where the single cluster lies: a yes/no column, or polygons. By default it is the "
            "middle fifth of the units.",
            advanced=True,
        ),
        Option(
            "odds", "number", "Odds", "How many times as likely a unit in a cluster is drawn.", 10.0
        ),
        shared.STUDY_AREA,
        shared.RADII,
        shared.PERMUTATIONS.but(
            help="The least number of draws in a null. The data sets of one size share a null, "
            "which also has at least ten draws for each of them."
        ),
        *shared.DRAWS[1:],
    ),
    plot="the rates",
    outputs=(shared.SEED_USED, shared.N_UNITS),
    table="Rejection rates",
)
