"""A result in words, laid out as plain text or HTML."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

WIDTH = 96


def show(value: float | None, digits: int = 4) -> str:
    """Format a number for reading: ``42,694``, ``1.170``, ``0.0003210``."""
    if value is None or math.isnan(value):
        return "n/a"
    if value == 0:
        return "0"
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def show_p(pvalue: float | None) -> str:
    """Format a p-value for a table."""
    if pvalue is None or math.isnan(pvalue):
        return "n/a"
    return "< 0.0001" if pvalue < 1e-4 else f"{pvalue:.{4 if pvalue < 1e-3 else 3}f}"


def against(expected: float) -> str:
    """Set a count against its expectation: ``where 0.24 were expected``, ``where 1,219 were …``."""
    shown = f"{expected:#.2g}" if expected < 1 else f"{expected:,.{int(expected < 100)}f}"
    return f"where {shown} were expected"


def percent(share: float) -> str:
    """Format a rate: ``5%``, ``0.3%``, ``99.9%``. Only none is 0% and only all is 100%."""
    if math.isnan(share):
        return "n/a"
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "< 0.1%" if share < 0.5 else "> 99.9%"
    fine = share < 0.1 or 0.99 < share < 1
    return f"{share:.1%}".replace(".0%", "%") if fine else f"{share:.0%}"


def cell_text(column: str, value: Any) -> str:
    """Format one value of a unit for a map's tooltip."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    if "pvalue" in column or "qvalue" in column:
        return show_p(value)
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:,.4g}"


def p_clause(pvalue: float | None) -> str:
    """Format a p-value for a sentence: ``p = 0.002``, ``p < 0.0001``."""
    text = show_p(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


@dataclass(frozen=True)
class TextTable:
    """Cells that are already text; ``align`` has an ``l`` or ``r`` for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str

    def text(self) -> str:
        lines = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                ["", *(f"{cell:{'>' if side == 'r' else '<'}{width}}" for cell, side, width in row)]
            ).rstrip()
            for row in (zip(line, self.align, widths, strict=True) for line in lines)
        )

    def html(self) -> str:
        """Lay the table out as escaped HTML."""

        def row(cells: Sequence[str], tag: str) -> str:
            sides = ("right" if side == "r" else "left" for side in self.align)
            inner = "".join(
                f'<{tag} style="text-align:{side}">{as_html(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )
            return f"<tr>{inner}</tr>"

        head = f"<thead>{row(self.header, 'th')}</thead>" if self.header else ""
        return f"<table>{head}<tbody>{''.join(row(r, 'td') for r in self.rows)}</tbody></table>"


def as_html(text: str) -> str:
    """Escape text. Notebooks typeset ``$x$`` as mathematics unless each sign has its own tag."""
    return escape(text).replace("$", "<span>$</span>")


@dataclass(frozen=True)
class Summary:
    """Title, the answer in a sentence, labelled figures, tables, then advice.

    A ``headline``, such as ``Clustered (p = 0.002).``, opens the answer. The ``subject`` names
    what was tested, such as ``the rate of 'deaths'``.
    """

    title: str
    answer: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[TextTable] = ()
    advice: Sequence[str] = ()
    headline: str = ""
    subject: str = ""

    @property
    def whole_answer(self) -> str:
        """The headline with its explanation."""
        return f"{self.headline} {self.answer}".strip()

    def _all_tables(self) -> list[TextTable]:
        return [*([TextTable((), self.facts, "ll")] if self.facts else []), *self.tables]

    def text(self, notes: Sequence[str]) -> str:
        """Lay the summary out for a console."""
        parts = [
            self.title,
            _wrap(self.whole_answer),
            *(table.text() for table in self._all_tables()),
        ]
        parts += map(_wrap, self.advice)
        if notes:
            parts.append("\n".join(["Notes:", *(_wrap(note, "  - ") for note in notes)]))
        return "\n\n".join(parts)

    def html(self, notes: Sequence[str]) -> str:
        """Lay the summary out for a notebook or a report."""
        parts = [
            f"<h4>{as_html(self.title)}</h4><p><strong>{as_html(self.whole_answer)}</strong></p>",
            *(table.html() for table in self._all_tables()),
            *(f"<p>{as_html(paragraph)}</p>" for paragraph in self.advice),
        ]
        if notes:
            parts.append(
                f"<p>Notes:</p><ul>{''.join(f'<li>{as_html(n)}</li>' for n in notes)}</ul>"
            )
        classes = "geoclust tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}" style="max-width:60em">{"".join(parts)}</div>'


def _wrap(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return textwrap.fill(
        text, WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )
