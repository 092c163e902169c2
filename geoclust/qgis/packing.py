"""Packs the plugin: ``python3 geoclust/qgis/packing.py [OUT.zip]``.

It uses only the standard library, because the plugin is what tells how to install the rest.
"""

from __future__ import annotations

import io
import runpy
import sys
import zipfile
from pathlib import Path

DEFAULT = "geoclust-qgis.zip"
NEXT = "In QGIS: Plugins > Manage and Install Plugins > Install from ZIP."
# QGIS imports a plugin by its folder's name, so "geoclust" would hide the library.
_FOLDER = "geoclust_processing"


def packed(path: Path) -> bytes:
    """Return the zip that is to be saved as ``path``."""
    if path.suffix.lower() != ".zip":
        raise ValueError(f"QGIS installs plugins from .zip files, and {path} is not one.")
    here, content = Path(__file__).resolve().parent, io.BytesIO()
    version = runpy.run_path(str(here.parent / "_version.py"))["__version__"]
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("__init__.py", "icon.svg", "metadata.txt", "LICENSE"):
            text = (here / "plugin" / name).read_text(encoding="utf-8")
            entry = zipfile.ZipInfo(f"{_FOLDER}/{name}")  # undated, so builds are identical
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, text.replace("@VERSION@", version))
    return content.getvalue()


if __name__ == "__main__":
    target = Path(sys.argv[1] if sys.argv[1:] else DEFAULT)
    aside = target.with_name(f".{target.name}.part")
    try:
        aside.write_bytes(packed(target))
        aside.replace(target)
    except (ValueError, OSError) as error:
        aside.unlink(missing_ok=True)
        sys.exit(f"Cannot write the plugin: {error}")
    print(f"Wrote {target}. {NEXT}")
