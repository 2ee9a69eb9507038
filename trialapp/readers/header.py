"""Finding a table's header below any titles, and telling the titles from data."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from trialapp.errors import TrialError
from trialapp.readers.cells import clean, is_missing, is_number
from trialapp.readers.limits import MARGIN
from trialapp.readers.reading import Reading
from trialapp.readers.roles import heading_key, names_role, recognise

Row = Sequence[str]
Rows = Sequence[Row]

_ABOVE_ONE = re.compile(r"([2-9]|[1-9]\d+)([.,]\d+)?")


class Header(NamedTuple):
    """``row`` is its number, from 1, and ``known`` how many of its headings name a role.

    The table's rows begin at ``first``, which is above the header if data stand there. ``skipped``
    are rows above it that may be data but are not read, and ``title`` is the last other one.
    """

    cells: Row
    row: int
    known: int
    first: int
    skipped: tuple[int, ...] = ()
    title: str = ""


def find_header(head: Rows, reading: Reading) -> Header | None:
    """The header among a file's first rows. Of several, it is the first."""
    rows = [[clean(cell) for cell in row] for row in head]
    found = _best_row(rows, reading)
    if found is None:
        return None
    at, known = found
    above = [place for place in range(at) if any(rows[place])]
    below = [row for row in rows[at + 1 :] if above and any(row) and not is_another(row, rows[at])]
    fitting = [place for place in above if _fits(rows[place], rows[at], below)]
    first = at + 1
    if fitting:
        start, before = fitting[0], [place for place in above if place < fitting[0]]
        # A name and a number may be a setting, as "alpha, 0.05" is; so may any row set apart.
        sure = any(_shares_text(rows[place], below) for place in fitting)
        pairs = _filled(rows[start]) == 2
        if before and _heads(rows[before[-1]], rows[start]) and (sure or not pairs):
            if reading.table:  # else an earlier table, with fewer known headings, is only named
                *above, at = before
                first = at + 1
        elif sure or (fitting == list(range(start, at)) and (len(fitting) > 1 or not pairs)):
            above, first = before, start
    skipped = [place for place in above if place in fitting or _is_figures(rows[place])]
    title = " ".join(filter(None, rows[above[-1]])) if above else ""
    return Header(head[at], at + 1, known, first + 1, tuple(p + 1 for p in skipped), title)


def no_header(name: str) -> TrialError:
    return TrialError(
        f"{name} has no header row. Put the columns' names above the values: for example arm, n "
        "and events, or p_value for a list of p-values."
    )


def is_another(row: Row, header: Row) -> bool:
    """Whether a row is a header too: it has no figure, and repeats headings or names roles."""
    if any(map(is_figure, row)):
        return False
    pairs = zip(row, header, strict=False)
    named = sum(bool(a and (heading_key(a) == heading_key(b) or recognise(a))) for a, b in pairs)
    return named >= min(2, _filled(header))


def is_figure(cell: str) -> bool:
    """A number, a date, or a count such as 12/20."""
    return is_number(cell) or (cell[:1].isdigit() and not any(map(str.isalpha, cell)))


def _best_row(rows: Rows, reading: Reading) -> tuple[int, int] | None:
    """The place of the row with the most known headings, and their number."""
    asked = {heading_key(name) for name in reading.columns.values() if name}

    @cache
    def named(cell: str) -> str:
        if asked and (key := heading_key(cell)) in asked:
            return key
        return "" if cell[:1].isdigit() else (recognise(cell) or ("",))[0]

    widths = Counter(_filled(row) for row in rows if any(row))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    best, first_full = (0, 0), None
    for at, row in enumerate(rows[:MARGIN]):
        filled = [cell for cell in row if cell]
        if not filled or 2 * sum(map(is_number, filled)) > len(filled):
            continue
        known = {
            named(cell)
            for place, cell in enumerate(row)
            if named(cell) and not _recurs(row, place, rows[at + 1 :])
        }
        if len(known) > best[1] and (len(known) > 1 or "p_value" in known or known <= asked):
            best = at, len(known)
        if first_full is None and 3 * len(filled) > 2 * usual:
            first_full = at
    if best[1]:
        return best
    if first_full is None or _is_data(rows[first_full], rows[first_full + 1 :]):
        return None
    return first_full, 0


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _recurs(row: Row, place: int, below: Rows) -> bool:
    """An arm may be called Treatment and an outcome Response, but those recur in rows of data."""
    same = (other for other in below if place < len(other) and other[place] == row[place])
    return any(not is_another(other, row) for other in same)


def _is_data(row: Row, below: Rows) -> bool:
    recurring = [_recurs(row, place, below) for place, cell in enumerate(row) if cell]
    return any(recurring) or 3 * sum(map(is_number, row)) >= len(recurring)


def _is_figures(row: Row) -> bool:
    return _filled(row) > 2 and any(map(is_number, row))


def _heads(row: Row, data: Row) -> bool:
    return _filled(row) >= max(_filled(data), 2) and not any(map(is_number, row))


def _shares_text(row: Row, below: Rows) -> bool:
    texts = [(at, cell) for at, cell in enumerate(row) if not (is_number(cell) or is_missing(cell))]
    return any(other[at : at + 1] == [cell] for at, cell in texts for other in below)


def _fits(row: Row, header: Row, below: Rows) -> bool:
    """Whether a row could stand among those below the header."""
    if not below or not min(2, _filled(header)) <= _filled(row) or any(row[len(header) :]):
        return False
    for place, cell in enumerate(row[: len(header)]):
        column = [other[place] for other in below if place < len(other)]
        kinds = {_kind(text, header[place]) for text in column if not is_missing(text)}
        if not is_missing(cell) and _kind(cell, header[place]) not in kinds:
            return False
    whole = _filled(row) >= min(map(_filled, below)) and any(map(is_figure, row))
    return whole or _shares_text(row, below)


def _kind(cell: str, heading: str) -> tuple[bool, ...]:
    too_large = names_role(heading, "p_value") and bool(_ABOVE_ONE.fullmatch(cell))
    return is_figure(cell), is_number(cell), too_large
