"""The average nearest neighbour test."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Option, Output

AREA = Option(
    "area",
    "number",
    "Area",
    "The area to use in place of the window's, in the square of the result's unit.",
    advanced=True,
)
METRIC = Option(
    "metric",
    "word",
    "Distance",
    "Straight-line or city-block distance.",
    "euclidean",
    choices={"euclidean": "Straight line", "manhattan": "City block"},
    advanced=True,
)
CORRECTION = Option(
    "correction",
    "word",
    "Edge correction",
    "Donnelly's needs the nearest neighbour, straight lines and a rectangular window.",
    choices={None: "None", "donnelly": "Donnelly"},
    advanced=True,
)
_PER_DRAW = Option(
    "window_per_draw",
    "flag",
    "",
    "Under the areal null, make a window that encloses the centroids again for each draw, as "
    "Vidanapathirana et al. do. This cancels one compact cluster out.",
    False,
    doors=shared.NOT_QGIS,
)
ENTRY = Analysis(
    method="ann",
    command="ann",
    place=50,
    home="methods.ann",
    exports=("AnnResult", "ann"),
    title="Average nearest neighbour",
    question="Do the marked units lie closer to each other than chance would put them?",
    about=(
        shared.MARKING,
        shared.POINTS,
        "Compare the ratio with the mean ratio of the draws, not with 1: lower means clustered.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment --by state --format csv",
        "wells.csv --x east --y north --crs EPSG:32616 --window basin.shp",
        "wells.gpkg --compat arcgis --arcgis --format csv",
    ),
    keywords="ann,nearest neighbor,clark,evans,areal,arcgis",
    options=(
        *shared.PATTERN,
        _PER_DRAW,
        AREA,
        shared.K,
        METRIC,
        CORRECTION,
        shared.COMPAT,
        *shared.TESTING,
    ),
    views=(shared.ARCGIS,),
    plot="the null distribution",
    outputs=(
        Output("STATISTIC", "Nearest neighbour ratio"),
        Output("NULL_MEAN", "Mean ratio of the draws"),
        Output("OBSERVED_DISTANCE", "Observed mean distance"),
        Output("EXPECTED_DISTANCE", "Mean distance of random points"),
        Output("ZSCORE", "z-score against random points"),
        *shared.DECISION,
        *shared.SIZES,
    ),
)
