"""The options and outputs that several analyses have."""

from geoclust.catalogue.model import PYTHON, QGIS, SHELL, Option, Output, unset

OBSERVED = Option(
    "observed",
    "marks",
    "Field that marks the observed units",
    "Which units have the characteristic: a column of true/false, 1/0 or yes/no.",
    python="Or a mask; a Series is aligned by index. If omitted under the areal null, the layer's "
    "only yes/no column is used.",
)
UNIVERSE = Option(
    "universe",
    "layer",
    "Layer of all units",
    "All units, when the input holds only the observed ones. Rows are matched by geometry.",
    advanced=True,
)
AREAL = Option(
    "areal",
    "tristate",
    "Compare with",
    "Compare with random sets of the units (the areal test), or with points thrown at random. By "
    "default the test is areal whenever some of the known units are marked.",
    choices={
        None: "Automatic: random sets of units, if some are marked",
        True: "Random sets of the units (areal test)",
        False: "Random points (standard test)",
    },
)
WINDOW = Option(
    "window",
    "window",
    "Window",
    "The region in which units could have fallen. By default it is the study area (all units "
    "dissolved) for polygons, and the bounding box for points.",
    choices={
        None: "Automatic: study area for polygons, bounding box for points",
        "study_area": "Study area (all polygons dissolved)",
        "bbox": "Bounding box (as in QGIS)",
        "min_rectangle": "Smallest rotated rectangle (as in ArcGIS)",
        "convex_hull": "Convex hull",
    },
    advanced=True,
)
BBOX = unset("bbox")  # the window of the functions on plain coordinates
STUDY_AREA = WINDOW.but(
    label="Study area layer",
    help="Polygons that replace the study area, which is otherwise all polygons dissolved, or the "
    "convex hull of all points.",
    choices={},
)
RISK = Option(
    "risk",
    "numbers",
    "Draw units in proportion to",
    "A column such as population: the areal null draws units in proportion to it. It suits a mark "
    "such as 'at least one case', and never a threshold on a rate or a count.",
    advanced=True,
)
STRATA = Option(
    "strata",
    "column",
    "Keep the observed count within",
    "A column such as state: the null keeps what was observed within each of its values.",
    advanced=True,
)
COLUMN = Option(
    "column",
    "marks",
    "Field to test",
    "The values to test: yes/no, categories, numbers, or counts of cases with {population} or "
    "{expected}.",
    python="A Series is aligned by index. If omitted, the layer's only yes/no column is used.",
)
POPULATION = Option(
    "population",
    "numbers",
    "Population at risk",
    "For counts of cases: how many were at risk in each unit, such as people or births. With "
    "{kind} set to numbers, each value is a mean over that many.",
)
EXPECTED = Option(
    "expected",
    "numbers",
    "Or expected counts",
    "For counts of cases: how many each unit would have by chance, such as after allowing for age.",
)
KIND = Option(
    "kind",
    "word",
    "Kind of values",
    "How to read the column. By default it is counts if there is a population or expected "
    "counts, and otherwise the first that fits of yes/no, categories (text) and numbers.",
    choices={
        None: "Automatic",
        "counts": "Counts of cases",
        "yes_no": "Yes/no",
        "categories": "Categories",
        "numbers": "Numbers",
    },
    advanced=True,
)
ADJUST = Option(
    "adjust",
    "columns",
    "Allow for these fields",
    "Columns to allow for, such as age or income, so that only the pattern that they leave "
    "unexplained is tested. Text is taken as classes, and numbers as smooth effects.",
    advanced=True,
)
MODEL = Option(
    "model",
    "word",
    "Law of the counts",
    "Binomial suits an outcome that is common and that a person has at most once, such as a vote. "
    "It is the default where over a tenth of a whole-numbered population are cases.",
    choices={None: "Automatic", "poisson": "Poisson", "binomial": "Binomial"},
    advanced=True,
)
RADII = Option(
    "radii",
    "radii",
    "Number of distances",
    "The distances at which to measure K, in the result's unit, or how many to space evenly from "
    "twice the smallest distance between units to a quarter of the window's width.",
    5,
    least=1,
    most=10_000,
    advanced=True,
)
K = Option(
    "k", "count", "Neighbour", "Measure to the k-th nearest neighbour.", 1, least=1, advanced=True
)
COLUMNS = Option("columns", "columns", "Fields", "The columns of numbers.")
SCALE = Option("scale", "flag", "Scale the fields", "Give each column the same spread.", False)
CONTIGUITY = ("queen", "rook", "touching", "bordering")
WEIGHTS = Option(
    "weights",
    "weights",
    "Neighbours",
    "Polygons that share a corner (queen) or a border (rook), or a number of nearest units. Where "
    "borders were drawn without common vertices, touching and bordering replace queen and rook.",
    "queen",
    choices={
        "queen": "Polygons that share a border or a corner (queen)",
        "rook": "Polygons that share a border (rook)",
        "nearest": "The nearest units",
        "touching": "Polygons that touch anywhere, even with no common vertex",
        "bordering": "Polygons that share a border, even with no common vertex",
    },
    python="Or weights of your own: a matrix is matched to the rows by position, and a ``W`` or "
    "``Graph`` by id.",
)
OPTIONAL_WEIGHTS = WEIGHTS.but(default=None, choices={None: "None", **WEIGHTS.choices})
ALTERNATIVE = Option(
    "alternative",
    "word",
    "Look for",
    "Which departure from chance to look for. Choose before seeing the result.",
    "two-sided",
    choices={
        "two-sided": "Clustering or dispersion",
        "clustered": "Clustering only",
        "dispersed": "Dispersion only",
    },
    advanced=True,
)
PERMUTATIONS = Option(
    "permutations",
    "count",
    "Random draws",
    "The number of random draws. With 0, the p-value comes from a formula, where there is one.",
    999,
    most=10_000_000,
)
ALPHA = Option(
    "alpha",
    "number",
    "Significance level",
    "A result is significant when its p-value is at most this.",
    0.05,
    most=1,
    advanced=True,
)
SEED = Option(
    "seed",
    "count",
    "Random seed",
    "One seed gives one result, however the work is spread. By default one is drawn and reported.",
    advanced=True,
    type="int or numpy.random.Generator",
)
N_JOBS = Option(
    "n_jobs", "count", "", "The number of threads; all cores by default.", doors=(PYTHON, SHELL)
)
EXECUTOR = Option(
    "executor",
    "text",
    "",
    "Runs the draws in place of the local threads.",
    doors=(PYTHON,),
    type="concurrent.futures.Executor or dask.distributed.Client",
)
PROGRESS = Option(
    "progress",
    "flag",
    "",
    "Show a bar on long work; in a log file or a pipe, at most a line a minute.",
    True,
    doors=(PYTHON, SHELL),
    python="A callable is given the share of the current step that is done, several times a "
    "second, and cancels the work by raising.",
    type="bool or callable",
)
COMPAT = Option(
    "compat",
    "word",
    "Defaults",
    "Take ArcGIS's defaults wherever you have set nothing else, to get its numbers. The result's "
    "notes say which of them mislead.",
    choices={None: "geoclust's", "arcgis": "ArcGIS's"},
)
ARCGIS = Option(
    "arcgis",
    "flag",
    "Give the table ArcGIS's fields",
    "Give the table ArcGIS's field names. For its numbers too, set {compat}.",
    False,
    advanced=True,
    doors=(SHELL,),
)
AX = Option(
    "ax", "text", "", "Where to draw; a new figure by default.", type="matplotlib.axes.Axes"
)
COORDS = Option(
    "coords", "text", "", "Planar x and y of every unit.", type="array_like of shape (n, 2)"
)

PATTERN = (OBSERVED, UNIVERSE, AREAL, WINDOW, RISK, STRATA)
VARIABLE = (COLUMN, POPULATION, EXPECTED, KIND, UNIVERSE, RISK, STRATA)
RUNNER = (N_JOBS, EXECUTOR, PROGRESS)
DRAWS = (PERMUTATIONS, ALPHA, SEED, *RUNNER)
TESTING = (ALTERNATIVE, *DRAWS)
NOT_QGIS, NOT_PYTHON = (PYTHON, SHELL), (SHELL, QGIS)

SEED_USED = Output("SEED", "Seed used")
DECISION = (Output("PVALUE", "p-value"), Output("VERDICT", "Verdict"), SEED_USED)
N_UNITS = Output("N_UNITS", "Number of units")
SIZES = (Output("N_OBSERVED", "Number of observed units"), N_UNITS)

MARKING = (
    "Give the layer of all units, and mark those with the characteristic. Polygons count as their "
    "centroids."
)
POINTS = "With nothing marked, all features are compared with points thrown at random."
