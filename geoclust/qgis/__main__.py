"""Builds the plugin's zip: ``python -m geoclust.qgis OUT.zip``. It needs no QGIS."""

from __future__ import annotations

import zipfile
from importlib.resources import files
from pathlib import Path

import click

from geoclust._version import __version__
from geoclust.errors import InputError
from geoclust.files import atomic_write

# QGIS imports a plugin by its folder's name, so "geoclust" would hide the library.
_FOLDER = "geoclust_processing"


@click.command()
@click.argument("path", type=click.Path(path_type=Path), default="geoclust-qgis.zip")
def main(path: Path) -> None:
    """Write the QGIS plugin to PATH (by default geoclust-qgis.zip)."""
    if path.suffix.lower() != ".zip":
        raise click.UsageError(f"QGIS installs plugins from .zip files, and {path} is not one.")
    source = files("geoclust.qgis") / "plugin"
    try:
        with atomic_write(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name in ("__init__.py", "icon.svg", "metadata.txt", "LICENSE"):
                text = (source / name).read_text(encoding="utf-8")
                entry = zipfile.ZipInfo(f"{_FOLDER}/{name}")  # undated, so builds are identical
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, text.replace("@VERSION@", __version__))
    except InputError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Wrote {path}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")


if __name__ == "__main__":
    main(prog_name="python -m geoclust.qgis", windows_expand_args=False)
