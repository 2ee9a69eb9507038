"""What commands print: results on standard output, and all else on standard error."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

from trialapp.spreadsheet import blocks


def prepare(encoding: str | None = None) -> None:
    """A name that the terminal cannot show is spelled out, and does not stop the command."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def csv(text: str) -> None:
    """In UTF-8 whatever the system's code page, which may lack the letters of a name."""
    prepare("utf-8")
    print(text, end="")


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"Warning: {message}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns, never cut to the terminal's width, with no text read as markup."""
    from rich.cells import cell_len

    widths = [0] * len(header)
    for lines in blocks(chain([header], rows)):
        columns = zip(widths, zip(*lines, strict=True), strict=True)
        widths = [max(width, *map(cell_len, column)) for width, column in columns]
        for line in lines:
            pairs = zip(line, widths, strict=True)
            print(
                "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in pairs).rstrip()
            )


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Takes the share done, and shows it on standard error if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=1)
        yield lambda done: bar.update(task, completed=done)
