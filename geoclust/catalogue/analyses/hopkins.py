"""The Hopkins statistic."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Option, Output

REPEATS = Option(
    "repeats",
    "count",
    "Repeats",
    "Average H over this many samples, in the data and in each draw.",
    1,
    least=1,
    most=1_000_000,
)
ENTRY = Analysis(
    method="hopkins",
    command="hopkins",
    place=90,
    home="methods.hopkins",
    exports=("HopkinsResult", "hopkins"),
    title="Hopkins statistic",
    question="Do locations, or rows of numbers, fill their space evenly?",
    about=(
        "H near 1 means clustered, and near 0 regular.",
        f"To test locations, name no columns. {shared.MARKING} {shared.POINTS}",
        "To test attributes, name columns of numbers. A single bell-shaped cloud counts as "
        "clustered too: to look for groups, use homogeneity analysis.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment --repeats 100",
        "samples.xlsx --columns ph,clay,carbon --scale",
    ),
    keywords="tendency,uniformity,areal",
    options=(
        shared.COLUMNS.but(
            label="Fields to test in place of the locations",
            help="Test these columns of numbers in place of the locations. No geometry is then "
            "needed, and rows with a missing value are left out.",
        ),
        shared.SCALE,
        *shared.PATTERN,
        Option(
            "m",
            "size",
            "Sample size",
            "How many rows to sample and probes to place, or their share of the rows. By default "
            "a tenth, rounded up.",
            least=1,
            advanced=True,
        ),
        Option(
            "frame",
            "frame",
            "",
            "Where rows could have fallen: bbox (the default for {columns}), convex_hull, "
            "min_rectangle, or lower and upper bounds. For locations, this is {window}.",
            doors=shared.NOT_QGIS,
        ),
        Option(
            "exponent",
            "number",
            "",
            "The power of the distances; by default the number of dimensions.",
            doors=shared.NOT_QGIS,
        ),
        REPEATS,
        shared.K,
        Option(
            "torus",
            "flag",
            "Join opposite edges",
            "Join the opposite sides of a box, which removes edge effects.",
            False,
            advanced=True,
        ),
        *shared.TESTING,
    ),
    plain_with="columns",
    plot="the distances and the null",
    plot_kinds=("both", "arrows", "repeats"),
    outputs=(Output("STATISTIC", "H"), *shared.DECISION, *shared.SIZES),
)
