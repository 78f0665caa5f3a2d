"""`caveviz serve`."""

from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Annotated

import typer

from caveviz_server.cli.common import note, say

if TYPE_CHECKING:
    from caveviz import Study

LOOPBACK = "127.0.0.1"
PortOption = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="By default 8080, or any free port if that is taken."),
]
HostOption = Annotated[str, typer.Option(help="The address to listen on.")]
NoBrowserOption = Annotated[
    bool, typer.Option("--no-browser", help="Print the address without opening it.")
]


def serve(
    study: Annotated[
        Path | None,
        typer.Argument(
            metavar="[STUDY]",
            help="A scenario file, a folder with scenario.toml, or a .caveviz file.",
        ),
    ] = None,
    port: PortOption = None,
    host: HostOption = LOOPBACK,
    no_browser: NoBrowserOption = False,
) -> None:
    """Open the app, empty or on a study."""
    from caveviz_server.app.library import open_study

    open_app(open_study(study) if study else None, host, port, no_browser)


def open_app(
    study: "Study | None", host: str, port: int | None, no_browser: bool, *, solve: bool = False
) -> None:
    import webbrowser

    from caveviz_server.app.access import is_loopback
    from caveviz_server.app.main import run_app

    def ready(address: str) -> None:
        say(address)
        if study:
            note(f"Changes and runs are saved in {study.folder}")
        if not is_loopback(host):
            note("Traffic is not encrypted, and anyone with this address can use your files.")
        note("Press Ctrl-C to stop.")
        if not no_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    run_app(study, host=host, port=port, ready=ready, solve=solve)
