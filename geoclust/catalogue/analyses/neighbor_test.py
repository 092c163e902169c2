"""The neighbour test."""

from geoclust.catalogue import events, shared
from geoclust.catalogue.model import Analysis, Option, Output

_SCALES = Option(
    "k",
    "counts",
    "Most neighbours",
    "The largest number of nearest neighbours, or a list of them. By default the scales are 1, 2, "
    "4 and so on, up to a quarter of the units.",
    least=1,
    advanced=True,
)
_WEIGHTS = shared.OPTIONAL_WEIGHTS.but(
    help=f"Test one set of neighbours in place of the scales. {shared.WEIGHTS.help}", advanced=True
)
ENTRY = Analysis(
    method="neighbor_test",
    command="neighbors",
    place=5,
    home="methods.neighbor_test",
    exports=("NeighborResult", "neighbor_test"),
    title="Is it clustered? Neighbour test",
    question="Is it clustered? Start here, with any kind of column.",
    about=(
        "This asks whether each unit's nearest neighbours are more like it than chance explains. "
        "It takes yes/no, categories, numbers, or counts of cases with their population.",
        "Neighbours are counted by rank and not by distance, so the answer holds on maps of very "
        "uneven units. One p-value covers all scales.",
    ),
    examples=(
        "counties.gpkg --column unemployment_rate --plot scales.png",
        "counties.gpkg --column deaths --population births",
        "counties.gpkg --column deaths --population births --adjust income",
        "tracts.gpkg --column crime --weights queen",
        "parcels.gpkg --observed land_use --equals vacant",
    ),
    keywords="moran,autocorrelation,nearest neighbours,neighbors,rates,counts",
    options=(
        *(*shared.VARIABLE, _SCALES, *shared.TESTING),
        *(_WEIGHTS, shared.ADJUST, shared.MODEL, events.CELL, events.WINDOW),
    ),
    plot="every scale against its envelope",
    outputs=(
        Output("STATISTIC", "Moran's I where it stands out most"),
        Output("MOST_EXTREME_K", "Number of neighbours there"),
        *shared.DECISION,
        shared.N_UNITS,
        Output("STRENGTH", "Moran's I among near neighbours"),
    ),
    table="Moran's I by scale",
)
