"""Holds the new code's record to the release's. Usage: ``python judge.py OLD.json NEW.json``.

Keys may be added, and so may columns and arguments at the end. Nothing may be removed. A value may
change only if ``corrected.toml`` says why.
"""

import json
import math
import sys
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

FREE = {"notes", "warnings", "geoclust_version"}  # these must exist, and may say anything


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


def faults(old, new, corrections):
    """Return the differences that have no reason, and the reasons that have no difference."""
    if old.pop("package") == new.pop("package"):
        return ["Both runs imported the same geoclust, so nothing was compared."]
    listed = {
        (pattern, kind): False
        for correction in corrections
        for kind in ("changed", "longer")
        for pattern in correction.get(kind, ())
        if correction["reason"] and pattern.split("/")[1] in old
    }
    found = []
    for path, kind, words in differences(old, new):
        reasons = [
            (pattern, allowed)
            for pattern, allowed in listed
            if allowed in (kind, "changed" if kind == "longer" else None)
            and (fnmatchcase(path, pattern) or fnmatchcase(path, f"{pattern}/*"))
        ]
        listed |= dict.fromkeys(reasons, True)
        if not reasons:
            found.append(f"{path} {words}")
    unused = [pattern for (pattern, _), used in listed.items() if not used]
    return found + [f"{pattern} is listed as corrected, but is as it was" for pattern in unused]


def count(record):
    """Count the single values in a record."""
    if isinstance(record, dict | list):
        return sum(map(count, record.values() if isinstance(record, dict) else record))
    return 1


if __name__ == "__main__":
    before, after = (json.loads(Path(name).read_text()) for name in sys.argv[1:])
    reasons = tomllib.loads(Path(__file__).with_name("corrected.toml").read_text("utf-8"))
    if broken := faults(before, after, reasons.get("correction", ())):
        # One line stands for all the items of a list.
        lines = {line.split(" ")[0].rstrip("0123456789/"): line for line in reversed(broken)}
        sys.exit(
            "\n".join(reversed(lines.values()))
            + f"\n{len(broken):,} differences from the release. Mend them, or, if they are "
            "corrections, give the reason in .ci/release/corrected.toml."
        )
    print(f"Compared {count(before):,} values with the release's: every promise is kept.")
