"""The ``geoclust`` command, with a subcommand for each entry of the catalogue."""

from __future__ import annotations

import errno
import gc
import sys
from typing import Any

import click

from geoclust._version import __version__
from geoclust.catalogue import ANALYSES
from geoclust.catalogue.model import SHELL, Analysis
from geoclust.catalogue.spelling import speaking
from geoclust.cli import console, flags
from geoclust.errors import InputError

_NEEDS = {
    "equals": "observed",
    "above": "observed",
    "below": "observed",
    "clip": "window",
    "join": "on",
    "on": "join",
    "rows": "join",
    "fill": "join",
    "output_layer": "output",
    "plot_kind": "plot",
}
_HOW = {
    "on": " Name the matching columns of the layer and of the table, as in --on GEOID=Code. To "
    "count points into the units, first run: geoclust count POINTS --units FILE -o counted.gpkg"
}


class Command(click.Command):
    """A command that runs one analysis on FILE."""

    def __init__(self, entry: Analysis) -> None:
        super().__init__(
            entry.command,
            help="\n\n".join([entry.question, *entry.about]),
            short_help=entry.question,
            params=[click.Argument(["file"]), *flags.flags_of(entry)],
            no_args_is_help=True,
        )
        self._entry = entry

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the examples, then the flags under their headings."""
        with formatter.section("Examples"):
            for example in self._entry.examples:
                formatter.write(f"  geoclust {self.name} {example}\n")
        for section in flags.SECTIONS:
            records = [
                record
                for flag in self.get_params(ctx)
                if getattr(flag, "section", "Running") == section
                and isinstance(flag, click.Option)
                and (record := flag.get_help_record(ctx))
            ]
            if records:
                with formatter.section(section):
                    formatter.write_dl(records, col_max=26)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse as usual, and keep a record of each flag whose earlier values are lost."""
        if args and not ctx.resilient_parsing:
            last, _, order = self.make_parser(ctx).parse_args(list(args))
            ctx.meta[flags.REPEATED] = {
                "/".join(flag.opts[:1] + flag.secondary_opts[:1]): last[flag.name or ""]
                for flag in order
                if order.count(flag) > 1
                and not flag.multiple
                and (flag.secondary_opts or not getattr(flag, "is_flag", False))
            }
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        """Run the analysis, and end with one of the documented statuses."""
        given = {flag.name: ctx.params[flag.name] for flag in self.params if flag.name}
        try:
            _check_together(ctx, self._entry)
            from geoclust.cli import running

            with speaking(name=SHELL, method=self._entry.method):
                status = running.run(self._entry, given, ctx.meta.get(flags.REPEATED, {}))
        except InputError as error:
            console.tell(f"Error: {error}")
            status = console.BAD_INPUT
        except MemoryError:
            console.tell("Error: The machine ran out of memory. Ask for fewer draws or radii.")
            status = console.BAD_INPUT
        except KeyboardInterrupt:
            status = console.INTERRUPTED
        except BrokenPipeError:
            status = console.PIPE_CLOSED
        ctx.exit(status)


def _check_together(ctx: click.Context, entry: Analysis) -> None:
    source = click.core.ParameterSource.COMMANDLINE
    typed = {name for name in ctx.params if ctx.get_parameter_source(name) is source}
    marks = {option.key for option in entry.options if option.kind == "marks"} & typed
    of_files = {name: name.removesuffix("_option") for name in typed if name.endswith("_option")}
    for name, needed in (_NEEDS | of_files).items():
        if name in typed and needed not in typed and not (needed == "observed" and marks):
            raise InputError(f"--{name.replace('_', '-')} needs --{needed}.{_HOW.get(needed, '')}")
    if "equals" in typed and typed & {"above", "below"}:
        raise InputError("Give --equals, or --above and --below, but not both kinds.")
    for option in entry.options:
        if option.kind == "marks" and len({"observed", option.key} & typed) > 1:
            raise InputError(f"Give the values as --{option.key} or as --observed, not both.")


class _Commands(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:  # type: ignore[override]
        # On Windows click would expand * and $ even between quotes, as in --equals "$$".
        settings.setdefault("windows_expand_args", False)
        thresholds = gc.get_threshold()
        gc.set_threshold(100_000)  # importing and compiling make many objects, and little garbage
        try:
            return super().main(*arguments, **settings)
        except OSError as error:  # such as from printing the help
            if error.errno not in (errno.ENOSPC, errno.EFBIG):
                raise
            console.give_up(sys.stdout)
            console.tell(f"Error: {error.strerror}. Check the free space where the output is sent.")
            sys.exit(console.BAD_INPUT)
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
