"""Files in and out: `read` and `join` for input, atomic writers for output."""

from geoclust.files.readers.joining import join
from geoclust.files.readers.reading import read
from geoclust.files.writers.atomic import atomic_write, check_output, write_text
from geoclust.files.writers.formats import holds_layers, output_format
from geoclust.files.writers.layers import write_layer, write_layers
from geoclust.files.writers.spreadsheets import csv_text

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
