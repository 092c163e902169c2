"""Fills the templates, which escape every value."""

from __future__ import annotations

import base64
import datetime
import hashlib
import re
from collections.abc import Callable, Sequence
from functools import cache
from importlib import resources
from typing import Any

import jinja2

from geoclust._version import __version__
from geoclust.errors import InputError
from geoclust.report.figures import picture
from geoclust.results.base import Result


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("geoclust.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["split_at_pvalues"] = re.compile(r"(\(?\b[pq] [=<] \d\.\d+\)?)").split
    return templates


def render(template: str, values: dict[str, Any]) -> str:
    """Return a whole HTML page."""
    today = datetime.date.today().isoformat()
    script = _map_script() if values.get("maps") else None
    made = _templates().get_template(template)
    return made.render(values, version=__version__, date=today, script=script)


def _map_script() -> dict[str, str]:
    """Return the maps' script, and the hash by which the page allows it and no other."""
    text = (resources.files("geoclust.report") / "templates" / "map.js").read_text("utf-8")
    return {"text": text, "hash": base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}


def page(result: Result) -> str:
    """Lay one result out as an HTML page that needs no other file and no network.

    Parameters
    ----------
    result : Result
        The result of any geoclust test or analysis.

    Returns
    -------
    str
        The answer in words, the figures, the plot and the notes. Save it as UTF-8.

    Examples
    --------
    >>> import geoclust
    >>> from geoclust.report import page
    >>> counties = geoclust.datasets.load("southeast_counties")
    >>> "Clustered" in page(counties.clust.ann("high_unemployment", seed=1))
    True
    """
    if not isinstance(result, Result):
        raise InputError(
            f"page takes a result, such as that of gdf.clust.ann(), not a {type(result).__name__}."
        )
    return result_page(result, result.notes, result.plot)


def result_page(result: Result, notes: Sequence[str], draw: Callable[[], Any]) -> str:
    """Lay out a result with these notes, and the plot that ``draw`` makes."""
    summary = result.summary()
    try:
        plot = picture(draw)
    except InputError:  # such as the map of a table with no geometry
        plot = None
    verdict = getattr(result, "verdict", None)
    values = {
        "title": summary.title,
        "summary": summary,
        "verdict": verdict if isinstance(verdict, str) else "",
        "plot": plot,
        "notes": notes,
    }
    return render("result.html", values)
