"""The HTML report."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses.compare import COMPARED
from geoclust.catalogue.model import Analysis, Option

ENTRY = Analysis(
    method="report",
    command="report",
    place=40,
    home="report",
    exports=(),
    title="Report",
    question="Write an HTML report to send on.",
    about=(
        "One file has the verdict, the map, the comparison, the plots, the notes and the methods.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment -o report.html",
        "parcels.gpkg --column land_use --weights rook -o report.html",
    ),
    options=(
        *COMPARED,
        Option(
            "column",
            "column",
            "",
            "Categories for a runs test. With neither {observed} nor {universe}, the report holds "
            "only that test.",
        ),
        shared.WEIGHTS,
        Option("title", "text", "", "The heading; by default, the question that is answered."),
        *shared.TESTING,
    ),
    plot="the map and both nulls",
    document=True,
)
