"""The space-time scan statistic."""

from geoclust.catalogue import shared
from geoclust.catalogue.analyses import count, scan
from geoclust.catalogue.model import Analysis, Option, Output, Sink

_COLUMN = Option(
    "column",
    "numbers",
    "Field of cases",
    "The counts of cases. With none, each row is one case.",
)
TIME = count.TIME.but(
    help="When each row's cases happened: dates, whole numbers, or text such as 2020-W07, 2020-03 "
    "or 2020Q1. Leave it out for a table with one column for each date.",
)
PERIOD = count.PERIOD
_POPULATION = shared.POPULATION.but(
    help="How many were at risk in each row's unit and period. Without it or {expected}, each "
    "place is compared with its own share of all cases."
)
BASELINE = Option(
    "baseline",
    "word",
    "Taken as normal",
    "What is not a cluster: each place's and each period's own level; only each period's; or "
    "neither. The last two need a population.",
    "place_and_period",
    choices={
        "place_and_period": "Each place's and each period's own level",
        "period": "Each period's own level",
        "constant": "One rate everywhere and always",
    },
    advanced=True,
)
PROSPECTIVE = Option(
    "prospective",
    "flag",
    "Look only for what is going on now",
    "Look only for clusters that reach the last period, and say whether there is an alarm.",
    False,
)
MAX_SHARE = scan.MAX_SHARE.but(
    help="The most that a cluster's units may hold, as a share of the expected cases of all "
    "periods.",
    default=0.1,
)
MAX_PERIODS = Option(
    "max_periods",
    "count",
    "Most periods in a cluster",
    "The longest that a cluster may last. By default it is half of the periods, and at most 12.",
    least=1,
    advanced=True,
)
_WEEKDAY = Option(
    "weekday",
    "flag",
    "Allow for days of the week",
    "For periods of one day: let each place have its own level on each day of the week.",
    False,
    advanced=True,
)
_LIMITS = (
    MAX_SHARE,
    scan.MAX_RADIUS,
    scan.MAX_UNITS.but(help="The most units that a cluster may hold, its centre included."),
    MAX_PERIODS,
)
_DIRECTION = scan.DIRECTION.but(
    help="Whether to look for more cases than expected, fewer, or both. Choose before seeing the "
    "result.",
    advanced=True,
)
_OVERDISPERSION = scan.OVERDISPERSION.but(
    help="Real counts go up and down more than SaTScan's models allow, which gives false alarms. "
    "The check reports the same clusters, and says which of them hold. False is the plain scan "
    "alone, and true a weighted scan that allows for such variation."
)
_PERMUTATIONS = shared.PERMUTATIONS.but(
    help="The number of random draws. With 0, the best cluster is found but not tested."
)
ENTRY = Analysis(
    method="space_time_scan",
    command="space-time",
    place=35,
    home="methods.space_time",
    exports=("SpaceTimeScanResult",),
    title="Where and when? Space-time scan",
    question="Where and when did cases cluster?",
    about=(
        "This tries every circle of nearby units over every run of periods, and finds those with "
        "more cases than expected. It takes dated events, or counts for each unit and period. A "
        "prospective scan asks whether something is going on now.",
        "The output is the input layer with each row's cluster, and the clusters' outlines with "
        "their dates, which a time slider can play.",
    ),
    examples=(
        "robberies.csv --time date --period week -o clusters.gpkg --plot clusters.png",
        "weekly.gpkg --column cases --time week --population people",
        "visits.csv --time date --period day --prospective --weekday --format json",
    ),
    keywords="satscan,kulldorff,outbreak,surveillance,alarm,emerging,time,temporal,date,trend",
    options=(
        *(_COLUMN, TIME, PERIOD, _POPULATION, shared.EXPECTED, shared.ADJUST, BASELINE),
        *(PROSPECTIVE, *_LIMITS, _WEEKDAY, _DIRECTION, _OVERDISPERSION, scan.NAME),
        *(_PERMUTATIONS, shared.ALPHA, shared.SEED, *shared.RUNNER),
    ),
    plot="the map of clusters, and their cases over time",
    outputs=(
        Output("STATISTIC", "Log likelihood ratio of the best cluster"),
        Output("N_CLUSTERS", "Number of significant clusters"),
        *shared.DECISION,
        Output("PVALUE_ADJUSTED", "p-value, allowing for extra variation"),
        Output("RECURRENCE_INTERVAL", "Periods in which chance gives one such signal"),
        shared.N_UNITS,
    ),
    sinks=(
        Sink(
            "OUTPUT",
            "Rows with their cluster",
            "units",
            ("direction", "llr", "pvalue", "pvalue_adjusted", "verdict", "cluster"),
        ),
        Sink("OUTPUT_CLUSTERS", "Outlines of the clusters", "outlines"),
    ),
)
