"""Homogeneity analysis."""

from geoclust.catalogue import shared
from geoclust.catalogue.model import SHELL, Analysis, Option, Output, Sink

_LINKAGES = ("average", "ward", "complete", "single", "weighted", "centroid", "median")
ENTRY = Analysis(
    method="homogeneity",
    command="homogeneity",
    place=110,
    home="methods.homogeneity",
    exports=("HomogeneityResult", "SplitResult", "homogeneity", "homogeneity_score"),
    title="Homogeneity analysis",
    question="How many groups, or connected regions, do the rows form?",
    about=(
        "Rows are merged into ever fewer groups. H says how alike the members of a group are, "
        "from 0 for one group to 1 when each row is alone. The elbow is where more groups add "
        "little. It is a guide, not a test: data without real groups has one too.",
    ),
    examples=(
        "plots.csv --columns ph,clay,carbon --scale --plot curve.png",
        "counties.gpkg --columns rate --weights queen --groups 6 -o regions.gpkg",
    ),
    keywords="groups,regions,regionalisation,dendrogram,hierarchical,elbow",
    options=(
        shared.COLUMNS.but(
            help="Columns of numbers, for up to 40,000 rows. A row with a missing value gets no "
            "group.",
            required=True,
        ),
        shared.SCALE,
        shared.OPTIONAL_WEIGHTS.but(
            label="Which units may merge",
            help=f"Merge only neighbours, so that the groups are regions. {shared.WEIGHTS.help}",
            choices={None: "Any", **shared.WEIGHTS.choices},
        ),
        Option(
            "linkage",
            "name",
            "Linkage",
            "How the distance between two groups is measured. Ward's gives more even sizes.",
            "average",
            choices={name: name.capitalize() for name in _LINKAGES},
            python="It can also be a SciPy linkage matrix of the same rows.",
            type="str or ndarray",
        ),
        Option(
            "metric",
            "name",
            "Distance",
            "How the difference between two rows is measured: a metric of SciPy's pdist.",
            "euclidean",
            choices={
                "euclidean": "Euclidean",
                "cityblock": "City block",
                "braycurtis": "Bray–Curtis",
                "jaccard": "Jaccard",
                "cosine": "Cosine",
            },
            advanced=True,
            python='With ``"precomputed"``, the data is a matrix of distances.',
        ),
        shared.N_JOBS,
        shared.PROGRESS,
        *(one.but(doors=(SHELL,)) for one in (shared.PERMUTATIONS, shared.ALPHA, shared.SEED)),
    ),
    views=(
        Option(
            "groups",
            "count",
            "Number of groups",
            "The number of groups; by default the slope elbow.",
            least=1,
            doors=shared.NOT_PYTHON,
        ),
    ),
    follow_ups=(Option("split_test", "flag", "", "Test the last split.", doors=(SHELL,)),),
    geometry="unused",
    plot="the curve and dendrogram",
    plot_kinds=("both", "curve", "dendrogram", "map"),
    outputs=(
        Output("ELBOW", "Number of groups at the elbow"),
        Output("N_GROUPS", "Number of groups used", "groups"),
        Output("HOMOGENEITY", "H of those groups", "score"),
    ),
    table="Homogeneity curve",
    sinks=(Sink("OUTPUT", "Homogeneity groups", "units"),),
)
