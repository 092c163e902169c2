"""The screen of many columns and groups."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses import neighbor_test
from geoclust.catalogue.model import Analysis, Option, Output

_COLUMNS = shared.COLUMNS.but(
    label="Fields to test",
    help="The columns to test, of any kind. By default all are, but for codes, names, dates and "
    "coordinates.",
)
_BY = Option(
    "by",
    "column",
    "Test each group of",
    "A column such as state or year. Each of its groups is tested as a map of its own.",
)
_ALPHA = shared.ALPHA.but(
    help="The false discovery rate: the share of the findings that may be false, on average."
)
_NEIGHBOURS = [one for one in neighbor_test.ENTRY.options if one.name in ("k", "weights")]
ENTRY = Analysis(
    method="screen",
    command="screen",
    place=45,
    home="study.screen",
    exports=("ScreenResult",),
    title="Which fields are clustered? Screen",
    question="Which columns are clustered, and in which groups?",
    about=(
        "This runs the neighbour test on each column in each group, and gives one table. Its "
        "strength can be compared between rows, and its verdicts allow for the number of tests.",
    ),
    examples=(
        "counties.gpkg --plot strengths.png",
        "counties.gpkg --columns income,rent --by state --format csv",
        "counties.gpkg --join cases.csv --on fips --columns cases --population people --by week",
    ),
    keywords="moran,many,batch,multiple testing,false discovery rate,groups",
    options=(
        *(_COLUMNS, _BY, shared.POPULATION, shared.EXPECTED, shared.ADJUST, shared.KIND),
        *(shared.MODEL, shared.STRATA, *_NEIGHBOURS),
        *(_ALPHA if one is shared.ALPHA else one for one in shared.TESTING),
    ),
    every_column=True,
    plot="the strengths",
    outputs=(
        Output("N_TESTS", "Number of tests"),
        Output("N_SIGNIFICANT", "Number of significant tests"),
        Output("N_FAILED", "Number of tests that could not be made"),
        shared.SEED_USED,
    ),
    table="Tests by field and group",
)
