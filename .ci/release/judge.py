"""Holds the new code's record to the releases'. Usage: ``python judge.py NEW.json OLD.json...``.

Keys may be added, and so may columns and arguments at the end. Nothing may be removed. A value may
change only if ``corrected.toml`` says why.
"""

import json
import math
import re
import sys
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

# These must exist, and may say anything.
FREE = {"notes", "warnings", "geoclust_version", "package", "version"}


def differences(old, new, path=""):
    """Yield the path, kind and description of each broken promise."""
    key = path.rpartition("/")[2]
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name not in new:
                yield f"{path}/{name}", "removed", "is gone"
            elif name not in FREE:
                yield from differences(value, new[name], f"{path}/{name}")
    elif isinstance(old, list) and isinstance(new, list):
        if key == "order":
            if new[: len(old)] != old:
                yield path, "changed", f"{old} became {new}"
            return
        if len(old) != len(new):
            kind = "longer" if len(new) > len(old) else "changed"
            yield path, kind, f"had {len(old)} items, and has {len(new)}"
        for number, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{path}/{number}")
    elif not same(old, new):
        yield path, "changed", f"was {old!r:.70}, and is {new!r:.70}"


def same(old, new):
    """Allow for sums taken in another order, and for whole sentences put in other words."""
    if all(isinstance(text, str) and " " in text and text.endswith(".") for text in (old, new)):
        return True
    if {type(old), type(new)} <= {int, float}:
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)
    return type(old) is type(new) and old == new


def numbers(version):
    """Make a version comparable."""
    return tuple(map(int, version.split(".")))


def faults(new, releases, corrections):
    """Return the differences that have no reason, and the reasons that have no difference."""
    listed = {
        (version, pattern, kind): False
        for version, made in corrections.items()
        for correction in made
        for kind in ("changed", "longer")
        for pattern in correction.get(kind, ())
        if correction["reason"] and pattern.split("/")[1] in new
    }
    found = []
    for old in releases:
        if old["package"] == new["package"]:
            return ["Both runs imported the same geoclust, so nothing was compared."]
        for path, kind, words in differences(old, new):
            reasons = [
                (version, pattern, allowed)
                for version, pattern, allowed in listed
                if numbers(version) > numbers(old["version"])
                and allowed in (kind, "changed" if kind == "longer" else None)
                and (fnmatchcase(path, pattern) or fnmatchcase(path, f"{pattern}/*"))
            ]
            listed |= dict.fromkeys(reasons, True)
            if not reasons:
                found.append(f"{path} {words} (against {old['version']})")
    unused = [pattern for (_, pattern, _), used in listed.items() if not used]
    return found + [f"{pattern} is listed as corrected, but is as it was" for pattern in unused]


def count(record):
    """Count the single values in a record."""
    if isinstance(record, dict | list):
        return sum(map(count, record.values() if isinstance(record, dict) else record))
    return 1


def judge(new, releases, corrections):
    """Exit with the faults, or say that there are none."""
    if broken := faults(new, releases, corrections):
        # One line stands for all the items of a list.
        lines = {re.sub(r"/\d+(?=/|$)", "", line.split(" ")[0]): line for line in reversed(broken)}
        sys.exit(
            "\n".join(reversed(lines.values()))
            + f"\n{len(broken):,} differences from the releases. Mend them, or, if they are "
            "corrections, give the reason in .ci/release/corrected.toml."
        )
    for old in releases:
        print(f"Compared {count(old):,} values with {old['version']}: every promise is kept.")


if __name__ == "__main__":
    after, *before = (json.loads(Path(name).read_text()) for name in sys.argv[1:])
    judge(
        after, before, tomllib.loads(Path(__file__).with_name("corrected.toml").read_text("utf-8"))
    )
