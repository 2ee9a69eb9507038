"""``trialapp serve``"""

from typing import Annotated

import typer

from trialapp import checks
from trialapp.cli.options import Db, option
from trialapp.web.server import launcher
from trialapp.web.server.site import LOOPBACK, Site, public_url


def command(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free port from 8501.")
    ] = None,
    host: Annotated[
        str, option("Where to listen. Any address but loopback implies --shared.")
    ] = LOOPBACK,
    shared: Annotated[
        bool, option("Serve several people, who sign in and have roles.", "--shared")
    ] = False,
    url: Annotated[
        str | None, option("The address that people use, behind a proxy. Implies --shared.")
    ] = None,
    no_browser: Annotated[bool, option("Open no browser.", "--no-browser")] = False,
    db: Db = None,
) -> None:
    """Start the app."""
    site = Site(
        host=checks.name("--host", host).strip("[]"),
        url=None if url is None else public_url(url),
        share=shared,
    )
    launcher.serve(site, db=db, port=port, open_browser=not no_browser)
