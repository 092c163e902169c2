"""Sphinx configuration. Build with ``sphinx-build -W docs docs/_build``."""

import os
import shutil
import sys
from pathlib import Path

import nbformat

from geoclust import __version__

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE))
os.environ.pop("MPLBACKEND", None)  # any backend but the notebook's would hide the plots

# The notebooks join the site without their stored outputs, so that they run as the pages do.
shutil.rmtree(HERE / "notebooks", ignore_errors=True)
(HERE / "notebooks").mkdir()
for path in (HERE.parent / "notebooks").glob("*.ipynb"):
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.get("outputs", []).clear()
    nbformat.write(notebook, HERE / "notebooks" / path.name)
    shutil.copystat(path, HERE / "notebooks" / path.name)

project = "geoclust"
release = __version__
copyright = "the geoclust developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_custom_formats = {".md": "pages.read"}
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_merge_streams = True
nb_output_stderr = "remove"  # progress bars, and warnings that results repeat as notes
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
html_theme = "furo"
html_title = f"geoclust {release}"
html_static_path = ["style"]
html_css_files = ["outputs.css"]
