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
    question="Are the marked units clustered, and what do ArcGIS and QGIS say?",
    about=(
        "This gives one verdict, from the neighbour test, which is fair on any map. Beside it "
        "stand the tests of ArcGIS and QGIS, which compare polygons' centroids with points thrown "
        "at random, and their areal forms. Each comes with how often it raises a false alarm on "
        "this map.",
        shared.MARKING,
    ),
    examples=(
        "counties.gpkg --observed high_unemployment",
        "counties.gpkg --observed rate --above 0.1 --plot rate.png",
        "counties.zip --join cases.xlsx --on fips --observed cases --above 0",
    ),
    keywords="nearest neighbour,nearest neighbor,ripley,areal,polygons",
    options=(*COMPARED, *shared.TESTING),
    plot="the map and each test",
    outputs=(
        Output("ANN_STATISTIC", "Nearest neighbour ratio", "ann.statistic"),
        Output("ANN_PVALUE", "Areal nearest neighbour test: p-value", "ann.pvalue"),
        Output("ANN_VERDICT", "Areal nearest neighbour test: verdict", "ann.verdict"),
        Output("RIPLEY_K_PVALUE", "Areal Ripley's K: p-value", "ripley_k.pvalue"),
        Output("RIPLEY_K_VERDICT", "Areal Ripley's K: verdict", "ripley_k.verdict"),
        shared.SEED_USED,
        *shared.SIZES,
        Output("PVALUE", "p-value"),
        Output("VERDICT", "Verdict"),
    ),
    table="Comparison",
)
