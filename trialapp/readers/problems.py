"""A file's bad rows, gathered so that they are all reported at once."""

import numpy as np
from numpy.typing import ArrayLike

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers.cells import NO_VALUE, Column, clean
from trialapp.readers.reading import quoted

_IN_FULL = 200
_RUNS = 1000
_EMPTY = {"": "a blank", NO_VALUE: "a value declared missing"}


def row_list(rows: Ints, most: int = 12) -> str:
    """As "row 4" or "rows 4, 7-9"."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1)[:most] + 1)
    shown = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:most]]
    more = f" and {len(runs[-1]):,} more" if len(runs) > most else ""
    return ("row " if len(rows) == 1 else "rows ") + ", ".join(shown) + more


class Problems:
    """Past the first of one kind, bad rows are listed by their numbers alone."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._lines: list[tuple[int, str]] = []
        self._rest: list[str] = []
        self._advice: dict[str, None] = {}
        self.rows: set[int] = set()

    def add(self, column: Column, where: ArrayLike, why: str, in_full: int = _IN_FULL) -> None:
        """Refuse the cells at these positions, or under this mask. ``why`` follows the value."""
        at = np.asarray(where)
        at = np.flatnonzero(at) if at.dtype == np.bool_ else at.astype(np.int64)
        rows = column.rows[at]
        values = column.cells.take(at[:in_full]).to_pylist()
        for row, value in zip(rows[:in_full].tolist(), map(clean, values), strict=True):
            shown = _EMPTY.get(value) or quoted(column.label(value))
            self._lines.append((row, f"Row {row}, column {quoted(column.name)}: {shown} {why}."))
        if len(at) > in_full:
            listed = row_list(rows[in_full:], _RUNS)
            self._rest.append(f"Likewise in column {quoted(column.name)}: {listed}.")
        self.rows.update(rows.tolist())

    def add_rows(self, rows: Ints, why: str) -> None:
        """Refuse whole rows."""
        self._lines += [(row, f"Row {row} {why}.") for row in rows[:_IN_FULL].tolist()]
        if len(rows) > _IN_FULL:
            self._rest.append(f"Likewise {row_list(rows[_IN_FULL:], _RUNS)}.")
        self.rows.update(rows.tolist())

    def advise(self, remedy: str) -> None:
        self._advice[remedy] = None

    def raise_any(self) -> None:
        if not self.rows:
            return
        count = f"{len(self.rows):,} bad row" + "s" * (len(self.rows) > 1)
        lines = [line for _, line in sorted(self._lines, key=lambda item: item[0])]
        heading = f"{self._file} has {count}, so none of it was used."
        raise TrialError("\n".join([heading, *lines, *self._rest, *self._advice]))
