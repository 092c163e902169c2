"""Results go to stdout and everything else to stderr, on any console or pipe."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any

from geoclust.errors import GeoclustWarning, InputError

BAD_INPUT = 2
SOME_GROUPS_FAILED = 3
INTERRUPTED = 130  # as shells report SIGINT
PIPE_CLOSED = 141  # and SIGPIPE

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_STAND_INS = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "’": "'", "±": "+/-"}


def _shown(text: str, stream: Any) -> str:
    """Spell out what the stream cannot encode, and what a terminal would obey."""
    encoding = getattr(stream, "encoding", None) or "utf-8"

    def spelled(match: re.Match[str]) -> str:
        character = match[0]
        if not character.encode(encoding, "ignore"):
            character = _STAND_INS.get(character) or unicodedata.normalize("NFKC", character)
        return character.encode(encoding, "backslashreplace").decode(encoding)

    text = _CONTROLS.sub(lambda match: f"\\x{ord(match[0]):02x}", text)
    return re.sub(r"[^\x00-\x7f]", spelled, text)


def show(text: str, *, data: bool = False) -> None:
    """Write a result. Redirected ``data`` is UTF-8 with line feeds, whatever the system."""
    stream = sys.stdout
    if stream is None:
        return
    try:
        if data and hasattr(stream, "buffer") and not stream.isatty():
            stream.flush()
            rest = memoryview(text.encode("utf-8", "backslashreplace"))
            while rest:  # an unbuffered stream may take only a part
                rest = rest[stream.buffer.write(rest) :]
        else:
            stream.write(_shown(text, stream))
        stream.flush()
    except OSError as error:
        give_up(stream)
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
            raise BrokenPipeError from error
        raise InputError(
            f"The result could not be printed in full: {error.strerror or error}. Check the free "
            "space where the output is sent."
        ) from error


def tell(line: str) -> None:
    """Write a line to stderr, if anyone is listening."""
    if sys.stderr is not None:
        try:
            print(_shown(line, sys.stderr), file=sys.stderr, flush=True)
        except OSError:
            give_up(sys.stderr)


def give_up(stream: Any) -> None:
    """Drop the rest of a stream that failed, or Python would try again as it exits."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


@contextlib.contextmanager
def warnings_told(prefix: str = "") -> Iterator[list[str]]:
    """Print each warning once, as a plain line, and collect them."""
    heard: list[str] = []

    def hear(message: Any, *_: Any) -> None:
        text = str(message)
        if re.match(r"Glyph \d+ .*missing from", text):
            text = "The plot's font lacks some characters of the labels, which show as boxes."
        if text not in heard:
            heard.append(text)
            tell(f"Warning: {prefix}{text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", GeoclustWarning)
        warnings.showwarning = hear  # type: ignore[assignment]
        yield heard
