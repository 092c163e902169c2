"""The spatial runs test."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import SHELL, Analysis, Option, Output

COMPAT = Option(
    "compat",
    "word",
    "",
    "Give the values of the R package spqdep in place of the exact ones, and order neighbours by "
    "the coordinates as given, even degrees.",
    choices={None: "None", "spqdep": "spqdep"},
    doors=shared.NOT_QGIS,
)
OPTIONS = (
    Option(
        "column",
        "marks",
        "Field with the categories",
        "The categories: two or many.",
        python="By default, the layer's only categorical column.",
    ),
    shared.WEIGHTS,
    COMPAT,
    Option(
        "snap",
        "number",
        "Snapping distance",
        "The widest gap between polygons that still counts as touching, in the layer's own unit.",
        1.5e-8,
        advanced=True,
    ),
    *shared.TESTING,
)
HOW = (
    "Each unit's category is listed with its neighbours', nearest first, and the runs of equal "
    "categories are counted: A A B B A has three. Fewer runs than on shuffled maps mean clustering."
)
ENTRY = Analysis(
    method="runs_test",
    command="runs",
    place=70,
    home="methods.runs",
    exports=("RunsResult", "JoinCountsResult", "runs_test"),
    title="Spatial runs test",
    question="Do neighbours tend to have the same category, such as land use?",
    about=(HOW,),
    examples=("parcels.gpkg --column land_use", "restaurants.csv --column type --weights 4"),
    keywords="categories,categorical,autocorrelation,join counts",
    options=OPTIONS,
    follow_ups=(
        Option("join_counts", "flag", "", "Add join counts, for two categories.", doors=(SHELL,)),
    ),
    plot="the runs",
    plot_kinds=("runs", "map", "null"),
    outputs=(
        Output("STATISTIC", "Total runs"),
        Output("EXPECTED", "Runs expected by chance"),
        Output("ZSCORE", "z-score"),
        *shared.DECISION,
        shared.N_UNITS,
    ),
)
