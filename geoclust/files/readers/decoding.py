"""Bytes to text: byte-order marks, UTF-16 and legacy code pages."""

from __future__ import annotations

import codecs
import re

from geoclust.catalogue.spelling import option
from geoclust.errors import InputError, warn
from geoclust.files.names import quoted

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950, 850)), "gb18030"]
# Western European text has neither long runs of accents nor symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][³¹¿¾£¥‚„†‡¤][a-z]")
_SAMPLE = 200_000


def as_utf8(data: bytes, encoding: str | None, name: str) -> bytes:
    """Return a text file as plain UTF-8, without a copy if it is that already."""
    plain = data.removeprefix(codecs.BOM_UTF8)
    usual = encoding is None or codecs.lookup(encoding).name == "utf-8"
    clean = usual and b"\0" not in plain and not plain.endswith(b"\x1a")
    if clean and (plain.isascii() or (codecs.BOM_UTF8 not in plain and is_utf8(plain))):
        return plain
    return decode(data, encoding, name).encode(errors="replace")


def decode(data: bytes, encoding: str | None, name: str) -> str:
    """Decode a text file, warning when its code page has to be guessed."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if encoding is None:
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), name)
        encoding = "utf-8" if _mostly_utf8(data) else guess_code_page(data, name)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name} is cut short or is not {encoding} text, at row {line}. "
            f"Save it as UTF-8, or name its encoding with {option('encoding')}."
        ) from error
    _refuse_binary(text, name)
    # Files joined end to end carry marks inside; DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def check_encoding(encoding: str) -> None:
    """Refuse a name that is not a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, UnicodeError) as error:
        raise InputError(
            f"{option('encoding')} {encoding!r} is unknown. Try 'utf-8', 'utf-16' or 'cp1252'."
        ) from error


def is_utf8(data: bytes) -> bool:
    """Tell whether bytes are valid UTF-8, which legacy text almost never is by chance."""
    try:
        decoder = codecs.getincrementaldecoder("utf-8")()
        for at in range(0, len(data), _SAMPLE):  # in pieces, which take little memory
            decoder.decode(data[at : at + _SAMPLE], at + _SAMPLE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def guess_code_page(data: bytes, name: str) -> str:
    """Guess a legacy code page, and show the user what it makes of their words."""
    from charset_normalizer import from_bytes

    words = re.findall(rb"[^\x00-\x3f]+", data)
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    western = sample.decode("cp1252", errors="replace")
    encoding = "cp1252"
    if "\ufffd" in western or _NOT_WESTERN.search(western):
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else "latin-1" if "\ufffd" in western else encoding
    examples = sample[:_SAMPLE].decode(encoding, errors="replace").split()[:3]
    warn(
        f"{name} is not UTF-8 and does not name its encoding. It was read as {encoding}, which "
        f"gives {quoted(examples)}. If that looks wrong, set {option('encoding')}."
    )
    return encoding


def _mostly_utf8(data: bytes) -> bool:
    """Tell UTF-8 with a stray byte, which a code page would garble, from legacy text."""
    if is_utf8(data):
        return True
    text = data.decode("utf-8", errors="replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) > 3 * text.count("\ufffd")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(text: str, name: str) -> None:
    if "\0" in text:
        raise InputError(
            f"{name} is damaged, or is neither a text table nor a format that geoclust reads. "
            "Export it as GeoPackage, CSV or xlsx."
        )
