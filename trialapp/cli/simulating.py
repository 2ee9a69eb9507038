"""What the commands that simulate share: where they run, and their progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
]
Threads = Annotated[int | None, typer.Option(help="Default: one for each core.")]


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Takes the share done, and shows it on standard error if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=1)
        yield lambda done: bar.update(task, completed=done)
