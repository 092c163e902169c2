"""Reads a page of the manual as a notebook, so that the site shows what its Python blocks give."""

from __future__ import annotations

import re
from pathlib import Path

from nbformat import NotebookNode, v4

DATA = Path(__file__).resolve().parents[1] / "data"
_BLOCK = re.compile(r"^(<!-- folded -->\n)?```python\n(.*?)^```\n", re.S | re.M)
# Each page runs in an empty folder, which gets the tutorial's files. Axes print nothing.
_SETUP = f"""
import shutil
from matplotlib.axes import Axes
shutil.copytree({str(DATA / "tutorial")!r}, ".", dirs_exist_ok=True)
get_ipython().display_formatter.ipython_display_formatter.for_type(Axes, lambda ax: None)
"""


def read(text: str) -> NotebookNode:
    """Make each Python block a cell. One that follows ``<!-- folded -->`` hides its code."""
    first, *rest = _BLOCK.split(text)
    cells = [v4.new_markdown_cell(first)]
    if rest:
        cells.append(v4.new_code_cell(_SETUP, metadata={"tags": ["remove-cell"]}))
    for folded, code, prose in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        tags = ["hide-input"] if folded else []
        cells += [
            v4.new_code_cell(code.strip(), metadata={"tags": tags}),
            v4.new_markdown_cell(prose),
        ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
