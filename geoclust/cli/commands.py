"""The ``geoclust`` command, with a subcommand for each entry of the catalogue."""

from __future__ import annotations

import gc
from typing import Any

import click

from geoclust._version import __version__
from geoclust.catalogue import ANALYSES
from geoclust.cli.command import Command


class _Commands(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:  # type: ignore[override]
        # On Windows click would expand * and $ even between quotes, as in --equals "$$".
        settings.setdefault("windows_expand_args", False)
        thresholds = gc.get_threshold()
        gc.set_threshold(100_000)  # importing and compiling make many objects, and little garbage
        try:
            return super().main(*arguments, **settings)
        finally:
            gc.set_threshold(*thresholds)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "geoclust",
    cls=_Commands,
    commands=[Command(entry) for entry in ANALYSES.values()],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="geoclust", message="%(prog)s %(version)s")
def main() -> None:
    """Is this pattern really clustered?

    Reads layers (GeoPackage, Shapefile, GeoJSON, TopoJSON, FlatGeobuf, GeoParquet, File
    Geodatabase, KML, GML, GPX, MapInfo), tables (CSV and other delimited text, xlsx, xls, ods,
    Parquet, dBASE), any of these in a zip file, and .gal and .gwt weights.

    Each command has its own --help. For example:

      geoclust compare counties.gpkg --observed high_unemployment

    Exit status: 0 done, whatever the verdict; 2 bad input; 3 some groups of --by failed.
    """  # noqa: D400
