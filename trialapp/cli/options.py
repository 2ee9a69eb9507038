"""Options that several commands take."""

from typing import Annotated, Literal

import typer

Db = Annotated[
    str | None,
    typer.Option(
        metavar="PATH_OR_URL",
        help="The database. Default: TRIALAPP_DB, else a file in your data folder.",
    ),
]
Format = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print.")]
