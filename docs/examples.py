"""Checks that the README shows what its example prints. The site's build runs all other examples.

Usage: ``python docs/examples.py [--write]``. With ``--write``, it renews that output, the README's
picture and the outputs stored in the notebooks.
"""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import re
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]


def block(text: str, language: str) -> str:
    """Return the first fenced block in that language."""
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)[0]


def renew_picture(counties: Any, spots: Any) -> None:
    """Draw the example's values, and beside them its hot spots."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(12, 4.6), layout="constrained")
    bar = {"orientation": "horizontal", "shrink": 0.45, "aspect": 30, "pad": 0.02}
    look = {"cmap": "YlOrBr", "edgecolor": "white", "linewidth": 0.3}
    counties.plot("unemployment_rate", ax=left, legend=True, legend_kwds=bar, **look)
    left.set_axis_off()
    spots.plot(ax=right)
    left.set(xlim=right.get_xlim(), ylim=right.get_ylim())
    left.set_title("Unemployment in 549 counties, in percent", loc="left", fontsize=13)
    right.set_title("What is more than chance", loc="left", fontsize=13)
    figure.savefig(ROOT / "docs" / "images" / "hot-spots.png", dpi=110)


def renew_notebook(path: Path) -> None:
    """Execute a notebook from its first cell, and store its outputs."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=600, record_timing=False).execute(cwd=folder)
    for cell in notebook.cells:
        if cell.cell_type == "code":  # progress bars, and warnings that results repeat as notes
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    nbformat.write(notebook, path)


def main() -> None:
    """Fail if the README shows other output than its example prints, or else renew it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    write = parser.parse_args().write
    plt.switch_backend("Agg")
    readme, printed = (ROOT / "README.md").read_text("utf-8"), io.StringIO()
    made: dict[str, Any] = {}
    with contextlib.redirect_stdout(printed):
        exec(compile(block(readme, "python"), "README.md", "exec"), made)
    if write:
        renewed = readme.replace(block(readme, "text"), printed.getvalue())
        (ROOT / "README.md").write_text(renewed, "utf-8")
        renew_picture(made["gdf"], made["spots"])
        os.environ.pop("MPLBACKEND", None)  # any backend but the notebook's would hide the plots
        for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
            renew_notebook(path)
    elif printed.getvalue() != block(readme, "text"):
        raise SystemExit(f"The README's example now prints:\n\n{printed.getvalue()}")


if __name__ == "__main__":
    main()
