"""A file's table: the header, found below any titles, and the rows above any footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers.cells import Column, clean, flags, is_missing, is_number, raw
from trialapp.readers.limits import MARGIN
from trialapp.readers.problems import row_list
from trialapp.readers.reading import Reading, listed, quoted
from trialapp.readers.roles import heading_key, recognise

Rows = Sequence[Sequence[str]]
_no_rows = np.empty(0, dtype=np.int64).copy

_NOTE = re.compile(
    r"[*†‡§#]+\s*\S+\s|```|(foot)?notes?\b|(sources?|abbreviations?|key|legend|program)\s*:"
    r"|(data|generated|exported|created|printed|prepared|page|end) (\w+ )?(on|by|from|as|of|cut)\b"
    r"|\S+ .*[:=] .*\S|\S+: \S+ \S|(\S+ ){3,}\S+\.$",
    re.IGNORECASE,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """The named columns of a file, without its empty rows, which are listed in ``gaps``.

    ``overlong`` and ``short`` are a text file's rows with more or fewer cells than its header.
    ``undeclared`` holds the bytes of a text whose code page is not known.
    """

    name: str
    columns: dict[str, Column]
    sha256: str = ""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    separator: str | None = None
    excel_dates: bool = True
    undeclared: bytes | None = None
    gaps: Ints = field(default_factory=_no_rows)
    overlong: Ints = field(default_factory=_no_rows)
    short: Ints = field(default_factory=_no_rows)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def match(self, name: str) -> str | None:
        """The one column that a user means by this name, in any case and spacing."""
        for key in (clean, lambda text: clean(text).casefold(), heading_key):
            if same := [other for other in self.columns if key(other) == key(name)]:
                return same[0] if len(same) == 1 else None
        return None

    def find(self, name: str) -> str:
        if found := self.match(name):
            return found
        raise TrialError(
            f"{self.name} has no column {quoted(name)}. Its columns are {listed(self.columns)}."
        )


def find_header(head: Rows, reading: Reading) -> tuple[int, int] | None:
    """The header's place among the first rows, and how many of its headings are known."""
    rows = [[clean(cell) for cell in row] for row in head]
    asked = {heading_key(name) for name in reading.columns.values() if name}
    widths = Counter(sum(map(bool, row)) for row in rows if any(row))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    best, first_full = (0, 0), None
    for at, row in enumerate(rows[:MARGIN]):
        filled = [cell for cell in row if cell]
        if not filled or 2 * sum(map(is_number, filled)) > len(filled):
            continue
        # An arm may be called Treatment and an outcome Response, but those recur in their columns.
        below = rows[at + 1 :]
        known = {
            key if key in asked else found[0]  # type: ignore[index]
            for place, cell in enumerate(row)
            if ((found := recognise(cell)) is not None) | ((key := heading_key(cell)) in asked)
            and not _recurs(below, place, cell)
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


def no_header(name: str) -> TrialError:
    return TrialError(
        f"{name} has no header row. Put the columns' names above the values: for example arm, n "
        "and events, or p_value for a list of p-values."
    )


def make_table(name: str, columns: list[Column], header_row: int) -> Table:
    """The table of the cells below a header, whose own number is ``header_row``."""
    every = columns[0].rows
    empty = places = np.arange(len(every))
    for column in columns:
        cells = column.cells if len(empty) == len(every) else column.cells.take(empty)
        empty = empty[_blanks(cells)]
    kept = np.delete(places, empty) if len(empty) else places
    notes = []
    if header_row > 1:
        notes.append(f"The header is in row {header_row}; the rows above it were skipped.")
    if count := _footnotes(columns, kept):
        notes.append(f"Skipped as footnotes: {row_list(every[kept[-count:]])}.")
        kept = kept[:-count]
    if not len(kept):
        raise TrialError(f"{name} has a header, in row {header_row}, but no rows below it.")
    named: dict[str, Column] = {}
    for place, column in enumerate(columns):
        if len(kept) < len(every):
            column = column.take(kept)
        heading, letters = clean(column.name), column_letters(place)
        if not heading and not pc.any(pc.match_substring_regex(column.cells, r"\S")).as_py():
            continue
        if not heading or heading in named:
            heading = f"{heading} (column {letters})".strip()
        named[heading] = replace(column, name=heading)
    return Table(name=name, columns=named, gaps=every[empty[empty < kept[-1]]], notes=tuple(notes))


def column_letters(place: int) -> str:
    """A column's name in a spreadsheet, from 0: A, B, ..., AA."""
    before, last = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _blanks(cells: pa.Array) -> Ints:
    """Their places. Only a cell that is empty, or begins as a space might, need be trimmed."""
    offsets, text = raw(cells)
    first = text.take(offsets[:-1], mode="clip") if len(text) else np.zeros(len(cells))
    maybe = np.flatnonzero((first <= ord(" ")) | (first > ord("~")) | (offsets[:-1] == offsets[1:]))
    trimmed = pc.utf8_trim(cells.take(maybe), " \t\r\n\0\x1a\u00a0\u3000")
    return maybe[flags(pc.equal(trimmed, ""))]


def _recurs(below: Rows, place: int, cell: str) -> bool:
    return any(place < len(row) and row[place] == cell for row in below)


def _is_data(row: Sequence[str], below: Rows) -> bool:
    recurring = [_recurs(below, place, cell) for place, cell in enumerate(row) if cell]
    numbers = sum(is_number(cell) for cell in row)
    return any(recurring) or 3 * numbers >= len(recurring)


def _footnotes(columns: list[Column], kept: Ints) -> int:
    """How many of the last rows are prose. A row that may be data stays, to be refused if bad."""
    last = kept[-MARGIN:]
    cells = [list(map(clean, column.cells.take(last).to_pylist())) for column in columns]
    tail: list[tuple[int, list[str]]] = []
    for at in reversed(range(len(last))):
        filled = [(column, texts[at]) for column, texts in zip(columns, cells, strict=True)]
        filled = [(column, text) for column, text in filled if text]
        if not filled or any(is_number(text) or is_missing(text) for _, text in filled):
            break
        column, text = filled[0]
        if len(filled) > 1 and not _NOTE.match(text):
            break
        if not column.is_alone(last[at]):
            break
        tail.insert(0, (int(last[at]), [text for _, text in filled]))
    first_row = len(kept) - len(tail)
    previous = int(kept[first_row - 1]) if first_row else -1
    apart = False
    verdicts: list[bool] = []
    for position, texts in tail:
        apart, previous = apart or position > previous + 1, position
        prose = bool(_NOTE.match(texts[0])) and (apart or len(texts) < max(len(columns), 2))
        verdicts.append(prose or (apart and (" " in texts[0] or any(verdicts))))
    return sum(1 for _ in takewhile(bool, reversed(verdicts)))
