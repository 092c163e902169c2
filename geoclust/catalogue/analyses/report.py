"""The HTML report."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses import hot_spots, scan, space_time_scan
from geoclust.catalogue.analyses.compare import COMPARED
from geoclust.catalogue.events import CELL
from geoclust.catalogue.model import Analysis, Option, unset

DIRECTION = scan.DIRECTION.but(
    help="Whether to look for high values, low values or both. By default the scan looks for high "
    "values, and the hot spots for both.",
    default=unset("high"),
)
WEIGHTS = shared.WEIGHTS.but(
    help="The neighbours of a runs test and of flexible clusters. If given with no runs test, they "
    f"are those of the hot spots too. {shared.WEIGHTS.help}",
    default=unset("queen"),
    doors=shared.NOT_QGIS,
)
_WINDOW = shared.STUDY_AREA.but(
    help=f"For yes/no: {shared.STUDY_AREA.help[0].lower()}{shared.STUDY_AREA.help[1:]} For events: "
    "where they could have happened, which is by default their outline."
)
_TIME = space_time_scan.TIME.but(
    help="When each row's cases happened. The report then says when as well as where, and its "
    "other tests take all periods together."
)

ENTRY = Analysis(
    method="report",
    command="report",
    place=40,
    home="report",
    exports=(),
    title="Write a report: is it clustered, and where?",
    question="Write an HTML report to send on.",
    about=(
        "One file says whether a column of any kind is clustered, how strongly and where, with a "
        "map of the hot spots that zooms, the scan, the notes and the methods. For yes/no it also "
        "has the comparison with the usual tests. Points with no column to test are events.",
    ),
    examples=(
        "counties.gpkg --observed high_unemployment -o report.html",
        "counties.gpkg --observed deaths --population births -o report.html",
        "robberies.csv -o robberies.html",
        "weekly.gpkg --observed cases --population people --time week -o report.html",
        "parcels.gpkg --column land_use --weights rook -o report.html",
    ),
    options=(
        shared.COLUMN.but(name="observed"),
        *(_WINDOW if one.name == "window" else one for one in COMPARED[1:]),
        Option(
            "column",
            "column",
            "",
            "For numbers or counts, this is the same as {observed}. Categories get a runs test, "
            "and with neither {observed} nor {universe}, the report holds only that test.",
            doors=shared.NOT_QGIS,
        ),
        WEIGHTS,
        Option(
            "title",
            "text",
            "Title",
            "The heading; by default, the question that is answered.",
            advanced=True,
        ),
        *(shared.POPULATION, shared.EXPECTED, shared.KIND, DIRECTION, scan.NAME),
        *shared.TESTING,
        *(shared.ADJUST, shared.MODEL),
        *(one.but(advanced=True) for one in (scan.SHAPE, scan.MAX_SHARE)),
        *(scan.MAX_RADIUS, scan.MAX_UNITS, scan.OVERDISPERSION, hot_spots.RADIUS, CELL),
        *(_TIME, space_time_scan.PERIOD, space_time_scan.PROSPECTIVE, space_time_scan.MAX_PERIODS),
    ),
    keywords="html,summary",
    plot="the first test",
    document=True,
    function="report.building:build_report",
)
