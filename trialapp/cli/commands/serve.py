"""``trialapp serve``"""

from typing import Annotated

import typer

from trialapp.cli.options import Db
from trialapp.web import launcher


def command(
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Default: the first free port from 8501."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    db: Db = None,
) -> None:
    """Start the app."""
    launcher.serve(db=db, host=launcher.LOOPBACK, port=port, open_browser=not no_browser)
