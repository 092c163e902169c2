"""Lists of neighbours in GeoDa's formats: .gal, and .gwt with a value for each link.

libpysal's readers drop the name of the id column, which the header gives, and a .gwt's islands.
"""

from __future__ import annotations

import shlex

from scipy import sparse

from geoclust.errors import InputError, counted
from geoclust.files.names import PathLike, local_path
from geoclust.files.readers.decoding import decode
from geoclust.prepare.given_weights import Listed

Link = tuple[str, str, float]
Line = tuple[int, list[str]]


def read_neighbours(path: PathLike) -> Listed:
    """Read a .gal or .gwt file."""
    file = local_path(path)
    try:
        text = decode(file.read_bytes(), None, file.name)
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}.") from error
    lines = [(at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    try:
        size, column = _header(lines[0][1])
        ids, links = (_gal if file.suffix.lower() == ".gal" else _gwt)(lines[1:])
    except (ValueError, IndexError) as error:
        cause = error if isinstance(error, InputError) else "line 1 must give the number of units"
        raise InputError(f"{file.name} cannot be read: {cause}. Export it again.") from None
    named = dict.fromkeys([*ids, *(other for _, other, _ in links)])
    if len(named) > size or (file.suffix.lower() == ".gal" and len(ids) != size):
        raise InputError(
            f"The header of {file.name} gives {counted(size, 'unit')}, but it lists neighbours for "
            f"{len(ids):,} and names {len(named):,}. It may be cut short: export it again."
        )
    place = {name: at for at, name in enumerate(named)}
    pairs = [place[link[0]] for link in links], [place[link[1]] for link in links]
    matrix = sparse.coo_array(([link[2] for link in links], pairs), shape=(len(named),) * 2)
    return Listed(list(named), matrix, column, size - len(named))


def _header(words: list[str]) -> tuple[int, str | None]:
    """Read ``49``, or ``0 49 layer ID``, where a name may be in quotes."""
    if len(words) == 1:
        return int(words[0]), None
    words = shlex.split(" ".join(words), posix=False)
    return int(words[1]), words[-1].strip('"') if len(words) > 2 else None


def _gal(lines: list[Line]) -> tuple[list[str], list[Link]]:
    neighbours: dict[str, list[str]] = {}
    rest = iter(lines)
    for at, words in rest:
        if len(words) != 2 or not words[1].isdecimal() or words[0] in neighbours:
            raise InputError(f"line {at} must give a new unit's id and its number of neighbours")
        count = int(words[1])
        at, others = next(rest, (at + 1, [])) if count else (at, [])
        if len(others) != count:
            raise InputError(f"line {at} must list {counted(count, 'neighbour')}")
        neighbours[words[0]] = others
    links = [(unit, other, 1.0) for unit, others in neighbours.items() for other in others]
    return list(neighbours), list(dict.fromkeys(links))


def _gwt(lines: list[Line]) -> tuple[list[str], list[Link]]:
    links = []
    for at, words in lines:
        try:
            unit, other, value = words
            links.append((unit, other, float(value)))
        except ValueError:
            raise InputError(f"line {at} must give two ids and a number") from None
    return list(dict.fromkeys(unit for unit, _, _ in links)), links
