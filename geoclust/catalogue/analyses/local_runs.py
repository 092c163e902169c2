"""The local spatial runs test."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses.runs import HOW, OPTIONS
from geoclust.catalogue.model import Analysis, Output, Sink

_FIELDS = ("runs", "expected", "zscore", "pvalue", "pvalue_fdr", "verdict")
ENTRY = Analysis(
    method="local_runs_test",
    command="local-runs",
    place=80,
    home="methods.local_runs",
    exports=("LocalRunsResult",),
    title="Local spatial runs test",
    question="Where do neighbours tend to have the same category?",
    about=(
        HOW,
        "The output is the input layer with each unit's p-value and verdict. Verdicts are "
        "corrected for testing every unit: the significance level is the false discovery rate.",
    ),
    examples=("parcels.gpkg --column land_use -o results.gpkg --plot clusters.png",),
    keywords="categories,categorical,hot spot,hotspot,lisa",
    options=tuple(
        one.but(help="The number of random draws. With 0, the p-values are exact.")
        if one is shared.PERMUTATIONS
        else one
        for one in OPTIONS
    ),
    plot="the map of verdicts",
    outputs=(
        Output("N_CLUSTERED", "Number of clustered units"),
        Output("N_DISPERSED", "Number of dispersed units"),
        shared.SEED_USED,
    ),
    sinks=(Sink("OUTPUT", "Local runs test", "units", _FIELDS),),
)
