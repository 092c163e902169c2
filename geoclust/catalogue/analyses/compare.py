"""The comparison of the usual tests with the areal ones."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Output

COMPARED = (
    shared.OBSERVED,
    shared.UNIVERSE,
    shared.STUDY_AREA,
    shared.RISK,
    shared.STRATA,
    shared.RADII,
)
ENTRY = Analysis(
    method="compare",
    command="compare",
    place=10,
    home="study.compare",
    exports=("CompareResult",),
    title="Is it clustered? Compare the tests",
    question="Are the marked units really clustered? Start here.",
    about=(
        "The usual tools compare polygons' centroids with points thrown at random, which "
        "centroids never resemble, so their answer is often wrong. This sets that answer beside "
        "the areal one, which compares with random sets of this map's own units, and shows how "
        "often each test raises a false alarm on this map.",
        shared.MARKING,
    ),
    examples=(
        "counties.gpkg --observed high_unemployment",
        "counties.gpkg --observed rate --above 0.1 --plot rate.png",
        "counties.zip --join cases.xlsx --on fips --observed cases --above 0",
    ),
    keywords="nearest neighbour,nearest neighbor,ripley,areal,polygons",
    options=(*COMPARED, *shared.TESTING),
    plot="the map and both nulls",
    outputs=(
        Output("ANN_STATISTIC", "Nearest neighbour ratio", "ann.statistic"),
        Output("ANN_PVALUE", "Areal nearest neighbour test: p-value", "ann.pvalue"),
        Output("ANN_VERDICT", "Areal nearest neighbour test: verdict", "ann.verdict"),
        Output("RIPLEY_K_PVALUE", "Areal Ripley's K: p-value", "ripley_k.pvalue"),
        Output("RIPLEY_K_VERDICT", "Areal Ripley's K: verdict", "ripley_k.verdict"),
        shared.SEED_USED,
        *shared.SIZES,
    ),
    table="Comparison",
)
