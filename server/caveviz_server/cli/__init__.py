"""The command line. One module for each command, which imports what it needs only when run."""

import sys
from typing import Annotated

import typer

from caveviz import __version__
from caveviz_models.errors import CavevizError, NoScheduleError
from caveviz_server.cli.benchmark import benchmark
from caveviz_server.cli.check import check
from caveviz_server.cli.columns import columns
from caveviz_server.cli.common import BAD_INPUT, NO_SCHEDULE, note, say
from caveviz_server.cli.demo import demo
from caveviz_server.cli.export import export
from caveviz_server.cli.init import init
from caveviz_server.cli.serve import serve
from caveviz_server.cli.solve import solve
from caveviz_server.cli.sweep import sweep

app = typer.Typer(
    help="Schedule a block cave, with a proved gap. Start with: caveviz demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo, serve, init, check, solve, sweep, export, columns, benchmark):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"caveviz {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    """The entry point. A user's mistake ends in a message and an exit status, not a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a Windows code page lacks many letters
    try:
        app(prog_name="caveviz")
    except CavevizError as error:
        note(str(error))
        sys.exit(NO_SCHEDULE if isinstance(error, NoScheduleError) else BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        note(f"{place}{error.strerror or error}. Check the path, and close programs that use it.")
        sys.exit(BAD_INPUT)
