"""The options of reading a file."""

from geoclust.catalogue.model import PYTHON, SHELL, Option


def _option(name: str, kind: str, help: str) -> Option:
    return Option(name, kind, "", help, doors=(PYTHON, SHELL))


READING = (
    _option("layer", "text", "The layer, sheet, or file in a zip."),
    _option("x", "column", "A table's column of x or longitude."),
    _option("y", "column", "A table's column of y or latitude."),
    _option("wkt", "column", "A table's column of well-known text."),
    _option("crs", "text", "The CRS the coordinates are in, such as EPSG:4326; none for pixels."),
    _option("encoding", "text", "The text encoding, such as cp1252."),
    _option("delimiter", "text", "The character between cells, or tab or space."),
    _option("decimal", "text", "The decimal mark: a point or a comma."),
    _option("header_row", "count", "The row of column names, from 1; 0 for none."),
    _option("missing", "texts", "A value that means no value, besides NA and the like."),
    _option("where", "texts", "Keep the rows with COLUMN=VALUE, or !=, <, <=, >, >=."),
    _option("zero", "texts", "A marker that means zero, such as a dash."),
)
ROWS = {
    "one": "Expect one row for each unit",
    "all": "Keep all the rows, repeating the unit",
    "sum": "Add the rows up",
}
# The options of a join that are about the table's rows, and not about reading it.
LONG_TABLES = (
    Option(
        "rows",
        "word",
        "Several rows for one unit",
        "What to do where the table has several rows for one unit: refuse them if they differ, "
        "keep them all, or add up their numbers.",
        "one",
        choices=ROWS,
    ),
    Option(
        "fill",
        "text",
        "Value for units with no row",
        "The value of units that the table does not list, such as 0 in a table of cases.",
    ),
)
