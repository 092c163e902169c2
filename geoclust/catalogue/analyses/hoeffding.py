"""Hoeffding's D."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Option

MISSING = Option(
    "missing",
    "word",
    "Rows with missing values",
    "Use the rows that are complete in each test, or only those complete in every column.",
    "pairwise",
    choices={"pairwise": "Leave out of that pair only", "listwise": "Leave out of every pair"},
    advanced=True,
    flag="missing_rows",
)
ENTRY = Analysis(
    method="hoeffding",
    command="hoeffding",
    place=100,
    home="methods.hoeffding",
    exports=("HoeffdingMatrixResult", "HoeffdingResult", "hoeffding", "hoeffding_matrix"),
    title="Hoeffding's D",
    question="Are columns related in any way, to each other or to their neighbours' values?",
    about=(
        "D is near 0 for unrelated values. It detects curves that correlation misses.",
        "Two unrelated columns that both vary smoothly over a map often look related. If the input "
        "has geometry, the verdicts allow for that.",
    ),
    examples=(
        "survey.csv --columns income,age,rent --plot d.png",
        "counties.gpkg --columns rate --weights queen",
    ),
    keywords="dependence,correlation,association,spatial lag",
    options=(
        shared.COLUMNS.but(help="The columns to test; by default every column of numbers."),
        shared.OPTIONAL_WEIGHTS.but(
            help=f"Test each column against the mean of its neighbours. {shared.WEIGHTS.help}"
        ),
        MISSING,
        *shared.DRAWS,
    ),
    geometry="welcome",
    every_column=True,
    plot="a heat map",
    outputs=(shared.SEED_USED,),
    table="Hoeffding's D by pair",
)
