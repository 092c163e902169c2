"""The remedies that several messages offer."""

from geoclust.catalogue.spelling import Remedy

MARK = Remedy(
    "Pass a yes/no mask as observed=",
    "Name a yes/no column with --observed",
    "Choose a yes/no field, an expression or the selection",
)
MASK = Remedy(
    "Pass a mask, such as {argument}={source} {relation} {value!r}",
    "Say which values count with --observed and --equals, --above or --below, such as {condition}",
    "Use 'Or an expression', such as {expression}",
)
CLASSES = Remedy(
    "such as with pd.qcut(values, 4)",
    "or test a threshold with --observed COLUMN --above NUMBER",
    "with the field calculator",
)
AS_CATEGORIES = Remedy("use .astype('category')", "store them as text")
AS_NUMBERS = Remedy(
    "convert it first, such as with pd.to_numeric",
    "correct it in the file, or list its words in --missing",
    "convert it first with the field calculator",
)
AS_MISSING = Remedy("replace them with NaN", "list them in --missing", "set them to NULL")
NO_DATA = Remedy(
    "replace it with NaN, or read the file with missing={listed}",
    "add {flags}",
    "set it to NULL",
)
NO_CRS = Remedy("gdf.set_crs(None, allow_override=True)", "--crs none", "a layer with no CRS")
TIDY = Remedy("use .str.strip().str.lower()", "correct them in the file")
SET_CRS = Remedy("gdf.set_crs(crs, allow_override=True)", "--crs", "Assign projection")
SET_DEGREES = Remedy(
    "gdf.set_crs(4326, allow_override=True)", "--crs EPSG:4326", "Assign projection, with EPSG:4326"
)
TO_DEGREES = Remedy(
    "pass gdf.to_crs(4326)",
    "reproject the file to EPSG:4326 in your GIS",
    "use Reproject layer, with EPSG:4326",
)
CLIP = Remedy(
    "first with gdf.clip(window)",
    "with --clip",
    "first with Clip or Extract by location",
)
OWN_WINDOW = Remedy("window=polygon", "--window FILE", "'Study area layer'")
BOUNDS = Remedy("frame=(lower, upper)", "--frame LOWER:UPPER")
PLOT = Remedy("plot()", "--plot", "the report")
TABLE = Remedy("to_frame()", "--format csv", "the output table")
