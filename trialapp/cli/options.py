"""Options that several commands take."""

from typing import Annotated, Any, Literal

import typer


def flag(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def option(text: str, *names: str) -> Any:
    return flag(None, text, *names)


_WHERE = "The database. Default: TRIALAPP_DB, else a file in your data folder."
Db = Annotated[str | None, flag("PATH_OR_URL", _WHERE)]
Format = Annotated[Literal["table", "csv", "json"], option("How to print.", "--format")]
Scheduler = Annotated[str | None, flag("ADDRESS", "Run on the Dask cluster with this scheduler.")]
Threads = Annotated[int | None, option("Default: one for each core.")]
