"""Builds the plugin's zip: ``python -m geoclust.qgis OUT.zip``. It needs no QGIS."""

from __future__ import annotations

from pathlib import Path

import click

from geoclust.errors import InputError
from geoclust.files import atomic_write
from geoclust.qgis import packing


@click.command()
@click.argument("path", type=click.Path(path_type=Path), default=packing.DEFAULT)
def main(path: Path) -> None:
    """Write the QGIS plugin to PATH (by default geoclust-qgis.zip)."""
    try:
        content = packing.packed(path)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    try:
        with atomic_write(path) as temporary:
            temporary.write_bytes(content)
    except InputError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Wrote {path}. {packing.NEXT}")


if __name__ == "__main__":
    main(prog_name="python -m geoclust.qgis", windows_expand_args=False)
