"""The join of a table as it was downloaded, which QGIS would read with its titles as rows."""

from geoclust.catalogue.model import QGIS, Analysis, Option, Sink
from geoclust.catalogue.reading import LONG_TABLES, READING

_LABELS = {
    "layer": "Sheet or layer",
    "where": "Keep the rows where",
    "header_row": "Row of the column names",
    "missing": "Values that mean no value",
    "zero": "Values that mean zero",
    "encoding": "Encoding",
    "delimiter": "Character between cells",
    "decimal": "Decimal mark",
}
_TABLE = Option(
    "table",
    "file",
    "Table file",
    "An Excel, OpenDocument or CSV file, or any layer.",
    required=True,
)
_ON = Option(
    "on",
    "text",
    "Matching columns",
    "The layer's field and the table's column that hold the same codes, as in GEOID=Code. If they "
    "have the same name, that name is enough. Put commas between several keys.",
    required=True,
)
_READING = [
    one.but(label=_LABELS[one.name], advanced=True, doors=(QGIS,))
    for one in READING
    if one.name in _LABELS
]
ENTRY = Analysis(
    method="join",
    command="",
    place=0,
    home="files",
    exports=(),
    title="Join a spreadsheet or table",
    question="Are your values in a file of their own? Add them to the boundaries first.",
    about=(
        "Give the file as it was downloaded. Titles, totals and notes round the table are left "
        "out, and codes match even if they have lost their leading zeros. The log lists whatever "
        "found no match.",
    ),
    examples=(),
    keywords="join,excel,xlsx,csv,census",
    options=(_TABLE, _ON, *_READING, *LONG_TABLES),
    geometry="welcome",
    every_column=True,
    sinks=(Sink("OUTPUT", "Joined layer", "units"),),
    returns_layer=True,
    function="dispatch.joining:join_file",
    doors=(QGIS,),  # every command has --join, and Python has geoclust.files.join
)
