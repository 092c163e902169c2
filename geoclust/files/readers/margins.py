"""What stands among a table's rows without being data: labels, totals, rules and notes."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from geoclust.errors import counted, listing
from geoclust.files.names import folded, quoted
from geoclust.files.readers.rows import AVERAGES, HEADING, Row, Shape, is_summary
from geoclust.prepare import cells

_MARKED = re.compile(r"[*©†‡]|(foot)?notes?$|.* = |(-|\.+|\(\w\)|\[\w\]) ", re.IGNORECASE)
_NOTE = re.compile(rf"{_MARKED.pattern}|#|https?://|(\S+\s+){{4}}\S|.*:$|.*: ", re.IGNORECASE)
_LINK = re.compile(r"https?://")
_KEY_LABEL = re.compile(r"((geograph(y|ic|ical)|area|region|name|code|id|label) ?)+", re.IGNORECASE)
_RULE = re.compile(r"[-=_+| ]*([-=_])\1\1[-=_+| ]*")
_NO_UNIT = re.compile(r"[-–—]*|[(\[][^\d]*[)\]]")
_UNIT = re.compile(r"[^\d<>]{1,20}[23]?[)\]]?")
_MOST_LABELS = 3


@dataclass
class LeftOut:
    """The rows that were set aside, by their kind."""

    labels: list[Row] = field(default_factory=list)
    repeats: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    doubtful: list[Row] = field(default_factory=list)  # kept, though they look like summaries

    def doubts(self, name: str) -> list[str]:
        """Say it all in one warning; a row that was kept gets its own."""
        kinds = (
            (self.labels, "{}, which holds labels or units of measurement"),
            (self.repeats, "a repeated header in {}"),
            (self.totals, "{}, the sum of other rows"),
            (self.notes, "footnotes in {}"),
        )
        parts = [words.format(_where(rows)) for rows, words in kinds if rows]
        count = counted(sum(len(rows) for rows, _ in kinds), "row")
        return [f"Left out {count} of {name} as not data: {'; '.join(parts)}."] * bool(parts) + [
            f"Row {row.number} of {name} ({row.first!r}) was read as data. Delete it if it is a "
            "summary."
            for row in self.doubtful
        ]


def _where(rows: list[Row]) -> str:
    return f"row {listing((row.number for row in rows), 3)} ({quoted([rows[0].first])})"


def trim(shape: Shape, rows: list[Row]) -> tuple[list[Row], list[Row], LeftOut]:
    """Return the rows of labels, the rows of data, and all that is left out."""
    out, header = LeftOut(), shape.header.cells
    end = _end_of_data(shape, rows)
    body, out.notes = rows[:end], rows[end:]
    out.repeats = [row for row in body if row.cells == header]
    body = [row for row in body if row.cells != header and not _is_rule(row, shape)]
    while len(out.labels) < _MOST_LABELS and any(header) and _is_labels(shape.header, body[:50]):
        out.labels.append(body.pop(0))
    if summaries := [row for row in body if is_summary(row, last=row is body[-1])]:
        _find_totals(shape, body, summaries, out)
        gone = {row.number for row in out.totals}
        body = [row for row in body if row.number not in gone]
    return out.labels, body, out


def _is_rule(row: Row, shape: Shape) -> bool:
    """Tell a line drawn across a printed table."""
    first = row.cells[0]
    drawn = isinstance(first, str) and len(first) > 3 and first[0] in "-=_+" and shape.named > 1
    return drawn and all(not text or _RULE.fullmatch(text) for text in row.texts)


def _end_of_data(shape: Shape, rows: list[Row]) -> int:
    """Return where the notes start: at the first row like one, below the last that is data."""
    if shape.named == 1 or not rows:
        return len(rows)
    last = next(
        (at for at in range(len(rows) - 1, 0, -1) if _is_solid(shape, *rows[at - 1 : at + 1])), 0
    )
    if not any(shape.numeric):
        # With no numbers to go by, a note and a row of data can look alike under a heading.
        for at in range(last, 0, -1):
            if rows[at].filled > 2:
                break
            if rows[at].spaced and rows[at].filled == 1 and HEADING.fullmatch(rows[at].first):
                last = at - 1
    for at in range(last + 1, len(rows)):
        if _opens_notes(shape, rows[at], rows[at - 1], more=at + 1 < len(rows)):
            return at
    return len(rows)


def _is_solid(shape: Shape, above: Row, row: Row) -> bool:
    """Tell data from a note that has numbers too, as between the commas of a sentence."""
    if not shape.is_data(row) or shape.lacks_code(row):
        return False
    if shape.is_data(above):
        return True
    noted = HEADING.match(above.first) or _MARKED.match(above.first)
    wordy = row.first.count(" ") > 2 and above.words > 3 and not _is_name(row.first)
    return not (noted or wordy or (above.spaced and shape.has_words(above)))


def _opens_notes(shape: Shape, row: Row, above: Row, *, more: bool) -> bool:
    if HEADING.match(row.first) or (_LINK.match(row.first) and not shape.fits(row)):
        return True
    apart = (row.spaced and not shape.usually_spaced) or is_summary(above)
    stray, worded, fits = shape.lacks_code(row), shape.has_words(row), shape.fits(row)
    if shape.has_numbers(row):
        labelled = row.first.endswith(":") and row.filled == 2 and not is_summary(row)
        marked = stray and bool(_MARKED.match(row.first))
        return labelled or marked or (apart and (not fits or (stray and worded)))
    alone, short = row.filled == 1, len(row.cells) < shape.named
    keyed = (shape.coded and not stray) or all(_LINK.match(one.first) for one in (above, row))
    if alone and not short and (keyed or (not apart and _is_name(row.first))):
        return False
    if (alone or short) and row.cells[0] != "" and _NOTE.match(row.first):
        return True
    blank = shape.is_blank(row)
    if apart:
        unlike = stray or is_summary(above) or (more and not shape.coded)
        return alone or worded or row.is_prose or not fits or (blank and unlike)
    if stray and row.cells[0] != "" and (row.is_prose or (alone and " " in row.first)):
        return True
    numbered = blank and row.is_prose and row.first.isdecimal()
    if (worded or numbered) and row.words > 4 and row.last.endswith("."):
        return True
    sentence = row.first.count(" ") > 1 and not _is_name(row.first)
    if worded and row.words > 4 and (sentence or not fits):
        return True
    if short and not row.broken and (row.is_prose or (alone and more and shape.named > 2)):
        return True
    return alone and bool(_RULE.fullmatch(row.first))


def _is_name(text: str) -> bool:
    """Tell the name of a place, in which all but the short words have capitals."""
    words = [word for word in text.split() if len(word) > 3] or text.split()
    plain = ":" not in text and not _MARKED.match(text) and text[:1].isupper()
    return plain and not any(word[0].islower() for word in words)


def _is_labels(header: Row, rows: list[Row]) -> bool:
    """Tell a first row that describes the columns: words above numbers, and no unit's code."""
    if len(rows) < 2:
        return False
    first, over_numbers, over_text, over_codes = rows[0], [], [], []
    for place, label in enumerate(first.texts):
        below = {str(row.cells[place]) for row in rows[1:] if place < len(row.cells)} - {""}
        values = sum(map(cells.is_value, below))
        words = {text for text in below if not cells.stands_for_number(text)}
        if values > len(words):
            if cells.is_value(label) or (label in words and len(rows) > _MOST_LABELS + 1):
                return False
            over_numbers.append((place, label))
        elif words:
            over_text.append(label)
            # Codes all have one length and hold digits.
            if len(set(map(len, below))) == 1 and all(re.search(r"\d", text) for text in below):
                if re.search(r"\d", label) and len(label) == len(next(iter(below))):
                    return False
                over_codes.append(label)
    labels = [label for _, label in over_numbers]
    if not labels:
        return any(map(_KEY_LABEL.fullmatch, over_codes))
    if any(re.fullmatch(r"[<>≤≥~]=?\s*[-\d.,]+", label) for label in labels):
        return False
    if len(rows) > 3 and all(map(_NO_UNIT.fullmatch, over_text)):
        # With nothing to say above the text, short words are units.
        units = all(_NO_UNIT.fullmatch(label) or _UNIT.fullmatch(label) for label in labels)
        said = first.filled > 1 or first.cells[0] == ""
        drawn = all(re.fullmatch("[-–—]*", text) for text in first.texts)
        if units and said and (drawn or not all(map(cells.stands_for_number, labels))):
            return not cells.gap_words([text for text in first.texts if text])
    words = {label for label in labels if not cells.stands_for_number(label)}
    if not words or is_summary(first):
        return False
    if over_text and not any(over_text):
        return True
    if any(label and cells.stands_for_number(label) for label in labels):
        return False
    echoes = any(
        len(name) > 2 and folded(name) in folded(label)
        for name, label in zip(header.texts, first.texts, strict=False)
    )
    keyed = any(over_codes) or (over_numbers[0][0] == 0 and len(words) > 1)
    keyed = keyed or any(map(_KEY_LABEL.fullmatch, over_text))
    long = sum(bool(re.search(r"\w\W+\w", word)) for word in words)
    return keyed or echoes or len(words) > 2 or long > 1


def _find_totals(shape: Shape, body: list[Row], summaries: list[Row], out: LeftOut) -> None:
    """Tell sums of other rows from rows whose category happens to be called Total."""
    numbers = {row.number for row in summaries}
    others = [row for row in body if row.number not in numbers]
    if len(others) < 2:
        return
    filled = [
        sum(place < len(row.cells) and row.cells[place] != "" for row in others) / len(others)
        for place in range(shape.width)
    ]
    named = [p for p, share in enumerate(filled) if share == 1]
    for row in summaries:
        place = row.texts.index(row.first)
        texts = row.texts + [""] * shape.width
        summed = row.first.casefold().rstrip(":") not in AVERAGES
        # Its word stands in a column of remarks, or of codes; or it lacks a name that all have.
        aside = place < shape.width and filled[place] < 0.5
        keyless = any(not texts[p] and p not in shape.numeric for p in named)
        alone, last = len(summaries) == 1, row is body[-1]
        sure = is_summary(row) and (aside or keyless or place in shape.numeric)
        loosely = last and is_summary(row) and (bool(out.notes) or shape.lacks_code(row))
        if summed and (sure or (alone and _adds_up(row, others, shape, loosely=loosely))):
            out.totals.append(row)
        elif alone and last and is_summary(row):
            out.doubtful.append(row)


def _adds_up(total: Row, others: list[Row], shape: Shape, *, loosely: bool) -> bool:
    """Tell whether a column sums to the total's cell, allowing for its suppressed cells."""
    for place in shape.numeric:
        given = cells.bare(str(total.cells[place])) if place < len(total.cells) else ""
        texts = [cells.bare(str(row.cells[place])) for row in others if place < len(row.cells)]
        for mark, pattern in cells.NUMBER.items():
            if not pattern.fullmatch(given):
                continue
            parts = [float(cells.plain(text, mark)) for text in texts if pattern.fullmatch(text)]
            whole, gaps = float(cells.plain(given, mark)), len(parts) < len(texts)
            if parts and (
                loosely
                or math.isclose(sum(parts), whole, rel_tol=1e-3)
                or (gaps and whole > sum(parts) > 0)
            ):
                return True
    return False
