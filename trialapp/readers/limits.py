"""How large a file may be. Each limit is checked before what it counts can fill the memory."""

from pathlib import Path

from trialapp.errors import TrialError

MEGABYTE = 2**20
MAX_BYTES = 250 * MEGABYTE
MAX_UNPACKED = 1000 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
# A cell of a workbook or a data set takes ten times the memory of one in a text file.
MAX_TEXT_CELLS = 125_000_000
MAX_STORED_CELLS = 40_000_000
# Of those, an xlsx workbook's with a value, and its cells in rows or columns that have none.
MAX_FILLED_CELLS = 30_000_000
MAX_VOID = 5_000_000
# A small workbook or data set can give one long text to every row.
MAX_TEXT = 250_000_000
MAX_SETTINGS = 50 * MEGABYTE
# Each is an object of its own in a trial. Twenty arms that enrol daily for ten years have 73,000.
MAX_COHORTS = 500_000
# The header, and the start of the footnotes, are looked for within this many rows of either end.
MARGIN = 100


def load(path: Path) -> bytes:
    """A file's bytes, unless there are too many."""
    try:
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # a pipe does not tell its size
    except OSError as error:
        raise TrialError(f"The file {path} cannot be read: {error.strerror}.") from None
    check_size(path.name, len(data))
    return data


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise TrialError(
            f"{name} is larger than the limit of {MAX_BYTES // MEGABYTE} MB. Export only the "
            "columns that the analysis needs."
        )


def check_extent(name: str, rows: int, columns: int, most_cells: int) -> None:
    remedy = "Export only the rows and columns that the analysis needs"
    _check(name, rows, MAX_ROWS, "rows", remedy)
    _check(name, columns, MAX_COLUMNS, "columns", remedy)
    _check(name, rows * columns, most_cells, "cells, counting the empty ones", remedy)


def check_cells(name: str, filled: int) -> None:
    _check(name, filled, MAX_FILLED_CELLS, "cells with a value", "Save the sheet as CSV")


def check_text(name: str, characters: int) -> None:
    _check(name, characters, MAX_TEXT, "characters of text", "Delete the columns of long texts")


def check_cohorts(name: str, count: int) -> None:
    what = "cohorts: arms, each counted once for every date on which it enrolled"
    _check(name, count, MAX_COHORTS, what, "Give the dates by week or by month")


def _check(name: str, count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise TrialError(f"{name} has more than the limit of {limit:,} {what}. {remedy}.")
