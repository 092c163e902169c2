"""The HTML report."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses.compare import COMPARED
from geoclust.catalogue.analyses.scan import DIRECTION, NAME
from geoclust.catalogue.model import Analysis, Option

ENTRY = Analysis(
    method="report",
    command="report",
    place=40,
    home="report",
    exports=(),
    title="Write a report: is it clustered, and where?",
    question="Write an HTML report to send on.",
    about=(
        "One file says whether a column of any kind is clustered and where, with a map, the plots, "
        "the notes and the methods. For yes/no it also has the comparison with the usual tests.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment -o report.html",
        "counties.gpkg --observed deaths --population births -o report.html",
        "parcels.gpkg --column land_use --weights rook -o report.html",
    ),
    options=(
        shared.COLUMN.but(name="observed"),
        *COMPARED[1:],
        Option(
            "column",
            "column",
            "",
            "Categories for a runs test. With neither {observed} nor {universe}, the report holds "
            "only that test, unless {population}, {expected} or {kind} says how to read it.",
            doors=shared.NOT_QGIS,
        ),
        shared.WEIGHTS.but(doors=shared.NOT_QGIS),
        Option(
            "title",
            "text",
            "Title",
            "The heading; by default, the question that is answered.",
            advanced=True,
        ),
        *(shared.POPULATION, shared.EXPECTED, shared.KIND, DIRECTION, NAME),
        *shared.TESTING,
    ),
    keywords="html,summary",
    plot="the first test",
    document=True,
    function="accessor.reports:build_report",
)
