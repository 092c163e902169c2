"""The one place that decides what is a number and what is missing.

Files of every format, conditions and frames passed from Python all ask here.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from geoclust.catalogue import remedies
from geoclust.catalogue.spelling import option
from geoclust.errors import counted, listing

_SPACES = " '’\u00a0\u202f\u2009"


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    whole = rf"\d+|{thousands}{lakhs}"
    digits = rf"(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:(?:{digits})(?:e[-+]?\d{{1,3}})?|inf)", re.ASCII | re.IGNORECASE)


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
CODE = re.compile(r"0\d+(\.\d+)?|\d{16,}")
_PLAIN = {
    mark: str.maketrans({mark: ".", "−": "-", **dict.fromkeys(group + _SPACES)})
    for mark, group in (".,", ",.")
}
# A flag is a note in brackets, symbols, raised characters, or a few letters that are no unit.
# A symbol is any sign that does not change what the number means, as %, <, ° and currencies do.
_DRESSED = re.compile(
    r"""(?P<leading>[*†‡§≈~]+\s*)?
    (?P<minus>[-+−]?)(?P<before>[$€£¥]?)\s*(?P<digits>[-+−]?[0-9.,](?:[0-9.,\s'’]*[0-9])?)
    (?:\s*(?P<after>[%€$£]))?
    (?:\s*(?P<note>
        (?:[(\[](?:[^\W\d_][^\d()\[\]]*\d{0,2}|[a-z]?\d\d?(?:,\ ?\d\d?)*|[^\w\s()\[\]]+)[)\]]\ ?)+
        |[^\w\s.,:;/\\'’"′″()\[\]{}%‰°º<>≤≥=±×+−–—$¢£¥₠-₿-]+\)?|[*†‡§※]\d|[¹²³⁰-⁹⁽⁾ʰ-ʸᴬ-ᵛᶜᶠ*†‡]+|[-+])
    |\s+(?P<apart>[a-z]{1,3}(?:,\ ?[a-z])*|[A-Z]|(?:\d\d?|[a-z])[)/])
    |(?P<attached>[A-Fbeprsu]))?""",
    re.VERBOSE,
)
# Letters that change what a number means: measures, multiples, bearings and times.
_MEASURES = re.compile(
    r"[kmcdµ]?[mgl]|[hkt]|ft|mi|yd|ha|ac|lbs?|oz|gal|min|sec|hrs?|yrs?|[ap]m|bn|mil|mio|mln|pp[mb]"
    r"|[KMNSWTH]|st|nd|rd|th"
)
_USUAL_FLAGS = re.compile(r"[bcdefinprsuz]{1,3}|[aA-FPRU]")
_BOUND = re.compile(
    r"[<≤＜]=?\s*[\d.,]*\d\s*%?|(?!.*(more|over|above|least|about|approx|around|circa|\bca?\b))"
    r"(\d\d?\s*(-|–|to|a|à|bis)\s*\d\d?|([^\W\d_]+ )+[12]?\d( [^\W\d_]+)*|[12]?\d( [^\W\d_]+){2,}"
    r"|[12]?\d\s*(以下|未満))",
    re.IGNORECASE,
)

YES = frozenset({"1", "1.0", "yes", "y", "true", "t"})
NO = frozenset({"0", "0.0", "no", "n", "false", "f"})
ANSWERS = YES | NO
ERRORS = frozenset(
    {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "<na>", "\\n"}
)
USUALLY_MISSING = frozenset({"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<Null>"})
# Among numbers or yes/no values these can only mean "no value"; among words they are words.
_PLAIN_GAPS = {"", "n.a.", ".", *ERRORS, *(word.casefold() for word in USUALLY_MISSING)}
_SUPPRESSED = re.compile(
    r"none|[-–—‐‑−－―]{1,3}|[.·…・?*†‡#~/^§¶!@_×■●＊]+|:\s*@?[a-z]{0,3}|n[./]?d\.?"
    r"|[(\[](?:[a-z]{1,2}|n/a|low|[-–—.*#]{1,3})[)\]]"
    r"|(?:data )?(?:suppressed|unreliable|missing|withheld|confidential|unavailable"
    r"|not (?:available|applicable|reported))|no data|insufficient data"
)
_NEGATION = re.compile(r"[nsk]([./] ?[a-zA-Z]){1,2}\.?")  # as in k.A., n.v.t. and s/d
_SUPPRESSING_LETTERS = frozenset("xXFNDS")
_MAYBE_ZERO = re.compile(r"[-–—‐‑−－―]{1,3}|none", re.IGNORECASE)

_NO_DATA = np.array(
    [
        *(1 - 10**digits for digits in range(3, 10)),
        *(-111_111_111 * digit for digit in (2, 3, 5, 6, 8)),  # the US census's annotations
        *(-999.9, -999.99, -9999.9, -9999.99, -(2**15), -(2**31)),
    ]
)
_NO_DATA = np.concatenate([_NO_DATA, _NO_DATA.astype(np.float32)])
_CODE_FORMS = {
    -1: re.compile(r"([6-9])\1{2,}\d|9+[7-9](\.9+)?|88+|77+"),
    1: re.compile(r"99+[7-9](\.9+)?|32767|65535|2147483647|1e\+[23]0"),  # and a raster's fills
}
_FEWEST_VALUES = 5  # beside which such a code stands out
_LOWEST_FLOAT32 = -3.4e38  # what rasters, and tables made from them, hold for no data


def is_number(text: str) -> bool:
    """Tell whether text is a bare number with either decimal mark."""
    return bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def is_year(text: str) -> bool:
    """Tell a number that could be a year, and so the name of a column."""
    return bool(re.fullmatch(r"(19|20)\d\d(\.0)?", text))


def is_value(text: str) -> bool:
    """Tell whether text could be a number, with or without a sign or a flag."""
    return is_number(text) or _undressed(text) is not None


def is_gap(text: str) -> bool:
    """Tell whether text means "no value" among numbers or yes/no values."""
    word = text.strip().casefold()
    return word in _PLAIN_GAPS or bool(_SUPPRESSED.fullmatch(word) or _NEGATION.fullmatch(text))


def is_bound(text: str) -> bool:
    """Tell whether text gives only a limit for a small number, as "<5" and "3 or fewer" do."""
    return len(text) < 40 and bool(_BOUND.fullmatch(text))


def holds_number(value: Any) -> bool:
    """Tell whether a cell has a real number in it, which calling it missing would lose."""
    return bool(re.search(r"\d", str(value))) and not is_bound(str(value).strip())


def zero_advice(gaps: Collection[Any], *, proved: bool = False) -> str:
    """Say that a marker among these may mean zero, or that the table's total shows it to."""
    marks = [str(gap).strip() for gap in gaps]
    likely = [mark for mark in marks if _MAYBE_ZERO.fullmatch(mark)]
    likely += [mark for mark in marks if proved and mark in ("", ".")]
    if not likely:
        return ""
    cause = "The other rows add up to the table's own total, so {!r} means zero:"
    cause = cause if proved else "If {!r} means zero, as it often does,"
    return (
        f"{cause.format(likely[0])} read the file with {option('zero', likely[0])}. Leaving out "
        "the zeros can hide a cluster."
    )


def stands_for_number(text: str) -> bool:
    """Tell whether text is what a column of numbers may hold: a value, or a sign of none."""
    return is_value(text) or is_gap(text) or text in _SUPPRESSING_LETTERS


def gap_words(texts: Collection[str]) -> set[str]:
    """Find the words that mean "no value" among a column's distinct texts, whatever it holds."""
    sure = {*_PLAIN_GAPS, "suppressed"}
    gaps = {text for text in texts if text.strip().casefold() in sure}
    if "NA" in gaps and are_codes([text for text in texts if text not in gaps]):
        gaps.remove("NA")
    return gaps


def are_codes(texts: Collection[str]) -> bool:
    """Tell whether texts are codes in capitals, among which NA is Namibia or North America."""
    return bool(texts) and all(
        re.fullmatch("[A-Z]{2,4}", text) and text.casefold() not in ANSWERS for text in texts
    )


def plain(text: str, mark: str) -> str:
    """Write a number with a decimal point and no thousands separators."""
    return text.translate(_PLAIN[mark])


class Markers:
    """The values that the user lists as missing. Numbers match by value, and words as written."""

    def __init__(self, listed: Iterable[Any] = ()) -> None:
        self.texts = {str(marker).strip() for marker in listed}
        self.numbers = [
            float(plain(text, "." if NUMBER["."].fullmatch(text) else ","))
            for text in self.texts
            if is_number(text)
        ]

    def match(self, text: str, marks: str = ".,") -> bool:
        """Tell whether a text is listed, or is a listed number under the first mark that fits."""
        if text in self.texts:
            return True
        if not self.numbers or CODE.fullmatch(text):
            return False
        mark = next((mark for mark in marks if NUMBER[mark].fullmatch(text)), None)
        return mark is not None and float(plain(text, mark)) in self.numbers


@dataclass
class Sorted:
    """A column's distinct cells as a column of numbers would take them. Cells are their keys."""

    numbers: dict[Any, Any] = field(default_factory=dict)  # bare text, or a number already
    flags: dict[Any, str] = field(default_factory=dict)
    signs: dict[Any, str] = field(default_factory=dict)  # percent or currency
    gaps: list[Any] = field(default_factory=list)
    suppressed: list[Any] = field(default_factory=list)  # missing too, but worth a warning
    words: list[Any] = field(default_factory=list)

    @property
    def texts(self) -> list[str]:
        """The numbers that are still text."""
        return [value for value in self.numbers.values() if isinstance(value, str)]

    def marks(self) -> str:
        """Return the decimal marks under which every number can be read."""
        texts = self.texts
        return "".join(mark for mark in NUMBER if all(map(NUMBER[mark].fullmatch, texts)))

    def refuse(self, keys: Iterable[Any]) -> None:
        """Take these numbers for words after all."""
        for key in list(keys):
            self.words.append(key)
            for found in (self.numbers, self.flags, self.signs):
                found.pop(key, None)

    def flag_counts(self, counts: Any) -> str:
        """Say how many numbers have which flag. ``counts`` holds the rows of each key."""
        tally: Counter[str] = Counter()
        for key, flag in self.flags.items():
            tally[flag] += int(counts[key])
        each = listing(f"{count:,} with {flag!r}" for flag, count in tally.most_common())
        return (
            f"{counted(tally.total(), 'flagged number')} ({each}), read without the flag. Check "
            "what the source says of its flags: they often mark unreliable values."
        )


def sort_cells(cells: Mapping[Any, Any], decimal: str | None = None) -> Sorted:
    """Sort distinct cells into numbers, missing values and words."""
    found, letters, attached = Sorted(), [], []
    for key, cell in cells.items():
        if not isinstance(cell, str):
            if isinstance(cell, Real | Decimal | np.bool_):
                found.numbers[key] = cell
            else:
                found.words.append(key)
        elif is_number(text := cell.strip()):
            found.numbers[key] = text
        elif is_gap(text):
            (found.gaps if text.casefold() in _PLAIN_GAPS else found.suppressed).append(key)
        elif len(text) == 1 and text.isascii() and text.isalpha():
            letters.append(key)
        elif parts := _undressed(text):
            found.numbers[key] = parts["minus"] + parts["digits"]
            if flag := parts["note"] or parts["apart"] or parts["attached"] or parts["leading"]:
                found.flags[key] = flag.strip()
            if sign := parts["before"] + (parts["after"] or ""):
                found.signs[key] = sign
            if parts["attached"]:
                attached.append(key)
        else:
            found.words.append(key)
    _refuse_labels(found, attached)
    _refuse_doubtful(found, decimal)
    _sort_letters(found, {key: cells[key].strip() for key in letters})
    return found


def _refuse_doubtful(found: Sorted, decimal: str | None) -> None:
    """Take for words the numbers whose flag, sign or decimal mark the column does not bear out."""
    lettered = (key for key, flag in found.flags.items() if flag.isascii() and flag.isalpha())
    unusual = [key for key in lettered if not _USUAL_FLAGS.fullmatch(found.flags[key])]
    if 2 * len(unusual) >= len(found.numbers):
        found.refuse(unusual)  # Letters after most of the numbers are their unit.
    dashed = [key for key, flag in found.flags.items() if flag == "-"]
    if len({found.numbers[key] for key in dashed}) > 1:
        found.refuse(dashed)  # One floor, as in 2,500-, is a flag. Several are minus signs.
    if len(set(found.signs.values())) > 1 or len(found.signs) < len(found.numbers):
        found.refuse(found.signs)  # 12% beside 0.12, or dollars beside euros
    if decimal:
        texts = {key: text for key, text in found.numbers.items() if isinstance(text, str)}
        found.refuse(key for key, text in texts.items() if not NUMBER[decimal].fullmatch(text))


def _sort_letters(found: Sorted, letters: dict[Any, str]) -> None:
    """Tell single letters that suppress a number from classes, such as N, S and 1."""
    if not letters:
        return
    texts = [str(value) for value in found.numbers.values()]
    answers = all(text.casefold() in ANSWERS for text in (*texts, *letters.values()))
    # Classes and ages have few digits and no decimals; among other numbers any letter is a sign.
    measured = len(texts) > 12 and len(letters) < 4 and max(map(len, texts)) > 3
    for key, letter in letters.items():
        usual = letter in _SUPPRESSING_LETTERS and len(texts) >= len(letters) and not answers
        (found.suppressed if usual or measured else found.words).append(key)


def bare(text: str) -> str:
    """Strip a number of its flag, and of a percent or currency sign."""
    parts = _undressed(text)
    return parts["minus"] + parts["digits"] if parts else text


def _undressed(text: str) -> re.Match[str] | None:
    parts = _DRESSED.fullmatch(text) if len(text) < 60 else None
    if not parts or not is_number(parts["minus"] + parts["digits"]):
        return None
    return None if _MEASURES.fullmatch(parts["apart"] or "") else parts


def _refuse_labels(found: Sorted, attached: list[Any]) -> None:
    """Tell flagged measurements from labels such as 2A, 5+ or "1 (low)", which have no decimals."""
    if not found.flags or any(re.search("[.,]", str(value)) for value in found.numbers.values()):
        return
    flags, distinct = set(found.flags.values()), len(set(found.numbers.values()))
    graded = flags <= {"+", "-"} and distinct <= 12 and len(max(found.texts, key=len)) < 3
    if graded or (len(found.flags) == len(found.numbers) and distinct <= 2 * len(flags)):
        found.refuse(found.flags)
    elif any(found.flags[key] not in "Eprs" for key in attached):
        found.refuse(attached)


def no_data_codes(numbers: np.ndarray) -> np.ndarray:
    """Tell which numbers are codes for no data.

    The usual ones are known. Others, such as -99997 or 9999, are a row of one digit and lie far
    beyond all the other values.
    """
    suspect = numbers <= -999
    if suspect.any():
        low = numbers[suspect]
        suspect[suspect] = np.isin(low, _NO_DATA) | ((low <= _LOWEST_FLOAT32) & np.isfinite(low))
    rest = numbers[~suspect] if suspect.any() else numbers
    for sign, form in _CODE_FORMS.items():
        outer, codes = rest if sign > 0 else -rest, []
        while form.fullmatch(f"{(furthest := np.fmax.reduce(outer, initial=0)):.15g}"):
            codes.append(sign * furthest)
            outer = outer[outer != furthest]
        spread = np.fmax.reduce(np.abs(outer), initial=0) if codes and sign > 0 else furthest
        far = [code for code in codes if abs(code) > 10 * spread]
        if far and np.count_nonzero(~np.isnan(outer)) >= _FEWEST_VALUES:
            suspect |= np.isin(numbers, far)
    return suspect


def no_data_doubt(name: str, numbers: np.ndarray, read_as: str = "read as a number") -> str:
    """Return the warning that a column's codes for no data deserve, or nothing."""
    codes = numbers[no_data_codes(numbers)]
    if not len(codes):
        return ""
    shown = [f"{code:.15g}" for code in np.unique(codes)[::-1]]
    return (
        f"{name} has {listing(shown)} in {counted(len(codes), 'row')}, {read_as}. That is a usual "
        f"code for no data. If it means no value here, {no_data_remedy(codes)}."
    )


def no_data_remedy(codes: np.ndarray) -> str:
    """Say how to make all these codes missing."""
    shown = [repr(float(code)).removesuffix(".0") for code in np.unique(codes)[::-1]]
    listed = shown[0] if len(shown) == 1 else f"[{', '.join(shown)}]"
    return remedies.NO_DATA(listed=listed, flags=" ".join(f"--missing {code}" for code in shown))
