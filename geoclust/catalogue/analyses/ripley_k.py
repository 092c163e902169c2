"""Ripley's K."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import Analysis, Option, Output, unset

CORRECTION = Option(
    "correction",
    "word",
    "Edge correction",
    "How to make up for neighbours that would lie beyond the window's edge. Unless you set it, "
    "it is isotropic, or none with ArcGIS's defaults.",
    unset("isotropic"),
    choices={
        "isotropic": "Isotropic (Ripley)",
        "translate": "Translation",
        "border": "Border",
        "none": "None",
    },
    advanced=True,
)
RADII = shared.RADII.but(
    help=f"{shared.RADII.help} Unless you set it, there are 20, or ten with ArcGIS's defaults, "
    "which space them as its distance bands.",
    default=unset(20),
)
_COUNTS = Option(
    "counts",
    "numbers",
    "Number of events at each unit (weight field)",
    "The number of events at each unit, as in ArcGIS's Weight Field. The draws then shuffle these "
    "numbers among the units.",
)
ENTRY = Analysis(
    method="ripley_k",
    command="ripley-k",
    place=60,
    home="methods.ripley_k",
    exports=("RipleyKResult", "ripley_k"),
    title="Ripley's K",
    question="At what distances do the marked units have more neighbours than chance would give?",
    about=(
        shared.MARKING,
        shared.POINTS,
        "The p-value covers all distances at once. In the plot, a curve above the band means "
        "clustered at that distance, and one below it dispersed.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment --plot k.png",
        "sold.gpkg --universe parcels.gpkg --radii 100,250,500 -o k.csv",
        "addresses.gpkg --counts burglaries --compat arcgis --arcgis -o k.csv",
    ),
    keywords="l function,multi-distance,envelope,areal,arcgis",
    options=(*shared.PATTERN, RADII, CORRECTION, _COUNTS, shared.COMPAT, *shared.TESTING),
    views=(shared.ARCGIS.but(doors=shared.NOT_PYTHON),),
    plot="the curve with its envelope",
    outputs=(
        Output("MOST_EXTREME_RADIUS", "Distance at which K stands out most"),
        *shared.DECISION,
        *shared.SIZES,
    ),
    table="K by distance",
)
