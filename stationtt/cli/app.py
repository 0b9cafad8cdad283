"""Gathers the commands, and turns faults into one message and exit status 2."""

import atexit
import gc
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from stationtt.cli import commands
from stationtt.cli.option_groups import expand_groups
from stationtt.cli.terminal import printable
from stationtt.errors import InputError
from stationtt.options.flags import with_flags
from stationtt.report import side_process
from stationtt.version import __version__

# At Python's default, searching the imported libraries for garbage takes a twentieth of a report.
_ALLOCATIONS_A_COLLECTION = 100_000

# Plain help, since Rich takes longer to import than the help takes to print.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"stationtt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Travel-time statistics of a seismic station."""


for _module in pkgutil.iter_modules(commands.__path__):
    _command = getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name)
    app.command(_module.name)(expand_groups(_command))


def main(arguments: list[str] | None = None) -> None:
    # Arrow's own allocator keeps what it frees: some 150 MB for a million readings.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if arguments is None:  # this process is the command's own
        side_process.allow()
        # Our matrices are small, and BLAS's threads would only spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
        atexit.register(gc.freeze)  # spares the last search for garbage
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page has no σ or Δ
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="stationtt")
    except InputError as error:
        _fail(with_flags(str(error)))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}. Earlier output is unchanged.")


def _fail(message: str) -> None:
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(2)
