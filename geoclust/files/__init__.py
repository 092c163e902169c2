"""Files in and out: `read` and `join` for input, atomic writers for output."""

from geoclust.files.readers.joining import join
from geoclust.files.readers.reading import read
from geoclust.files.writers.atomic import atomic_write, check_output, write_text
from geoclust.files.writers.spreadsheet import csv_text
from geoclust.files.writers.writing import holds_layers, output_format, write_layer, write_layers

__all__ = [
    "atomic_write",
    "check_output",
    "csv_text",
    "holds_layers",
    "join",
    "output_format",
    "read",
    "write_layer",
    "write_layers",
    "write_text",
]
