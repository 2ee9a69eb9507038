"""Rows with further headers among them: files that were joined, or tables one below another."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.readers.cells import (
    Column,
    blanks,
    clean,
    flags,
    is_missing,
    is_number,
    raw,
    value_key,
)
from trialapp.readers.header import Header, Row, is_another, is_figure
from trialapp.readers.layout import suggest
from trialapp.readers.limits import MARGIN
from trialapp.readers.problems import row_list
from trialapp.readers.reading import Question, Reading, quoted
from trialapp.readers.roles import ARMS, heading_key, recognise
from trialapp.readers.table import Table, make_table

ALL = "all"
_OFFERED = 20


class _Part(NamedTuple):
    """A header in row number ``row``, and its rows: the positions from ``start`` to ``stop``."""

    headings: Row
    row: int
    title: str
    start: int
    stop: int


def table_of(name: str, columns: list[Column], header: Header, reading: Reading) -> Table:
    """``columns`` have every row from the header's ``first``. Parts that are alike are joined."""
    repeats, others = _further_headers(columns, header)
    if len(repeats) or others or reading.table:
        table = _Stack(name, columns, header, repeats, others).chosen(reading)
    else:
        table = make_table(name, columns, header.row)
    if min(header.row, header.first) > 1:
        note = f"The header is in row {header.row}; the titles above it were skipped."
        table = replace(table, notes=(note, *table.notes))
    above = table.rows[: np.searchsorted(table.rows, header.row)]
    skipped = np.array(header.skipped, dtype=np.int64)
    return replace(table, title=header.title, above=above, skipped=skipped)


def _further_headers(columns: list[Column], header: Header) -> tuple[Ints, dict[int, Row]]:
    """The positions of the header's repeats, and by position the headers that differ from it."""
    headings = list(map(clean, header.cells))
    named = [at for at, heading in enumerate(headings) if heading]
    watched = [at for at in named if recognise(headings[at])] or named
    near = np.arange(min(len(columns[0]), 2 * MARGIN))
    # A byte-order mark or a slip may hide one heading.
    found = [_spelt(columns[at].cells, header.cells[at]) for at in {watched[0], watched[-1]}]
    maybe = np.unique(np.concatenate([near, *found]))
    same, worded = np.ones(len(maybe), dtype=np.bool_), np.ones(len(maybe), dtype=np.bool_)
    for column, key in zip(columns, map(heading_key, headings), strict=True):
        values, codes = column.take(maybe).distinct
        same &= np.array([heading_key(value) == key for value in values], bool)[codes]
        worded &= ~np.array(list(map(is_figure, values)), bool)[codes]
        left = same | worded
        maybe, same, worded = maybe[left], same[left], worded[left]
    others: dict[int, Row] = {}
    rest = maybe[~same][: 4 * MARGIN]
    rows = zip(*(column.take(rest).head(len(rest)) for column in columns), strict=True)
    for at, row in zip(rest.tolist(), rows, strict=True):
        # An arm called Treatment with the outcome Response is no header: both recur.
        own = (cell if _is_rare(c, at) else "" for c, cell in zip(columns, row, strict=True))
        if is_another(row, headings) and is_another(list(own), headings):
            others[at] = row
    return maybe[same], others


def _spelt(cells: pa.Array, heading: str) -> Ints:
    """The cells that are this heading in any case. Few have both its length and its first byte."""
    (offsets, text), wanted = raw(cells), heading.encode()
    long_enough = pc.equal(pc.binary_length(cells), pa.scalar(len(wanted), pa.int32()))
    maybe: Ints = pc.indices_nonzero(long_enough).to_numpy().astype(np.int64)
    maybe = maybe[text.take(offsets.take(maybe)) | 0x20 == wanted[0] | 0x20]
    return np.compress(flags(pc.equal(pc.utf8_lower(cells.take(maybe)), heading.lower())), maybe)


def _cells(columns: list[Column], at: int) -> Row:
    return [clean(column.cells[at].as_py()) for column in columns]


def _text(columns: list[Column], at: int) -> str:
    return " ".join(filter(None, _cells(columns, at)))


def _is_rare(column: Column, at: int) -> bool:
    """Whether a cell is its column's heading, or is in no other row nearby."""
    cell = column.cells[at].as_py()
    near = column.cells[max(at - MARGIN, 0) : at + MARGIN]
    return heading_key(cell) == heading_key(column.name) or near.to_pylist().count(cell) == 1


def _agree(headings: Row, others: Row, key: Callable[[str], object]) -> bool:
    """One may have a column that the other lacks."""
    pairs = zip(map(clean, headings), map(clean, others), strict=True)
    return all(key(one) == key(other) for one, other in pairs if one and other)


class _Stack:
    """The parts of a file that lie between its headers."""

    def __init__(
        self,
        name: str,
        columns: list[Column],
        header: Header,
        repeats: Ints,
        others: dict[int, Row],
    ) -> None:
        self.name, self.columns, self.header, self.others = name, columns, header, others
        rows, height = columns[0].rows, len(columns[0])
        self.filled = np.full(height, len(columns))
        for column in columns:
            self.filled[blanks(column.cells)] -= 1
        self.headers = np.union1d(repeats, np.array(list(others), dtype=np.int64))
        self.is_header = np.isin(np.arange(height), self.headers)
        data = np.sort(self.filled[~self.is_header & (self.filled > 0)])
        self.usual = data[3 * len(data) // 4] if len(data) else 0  # cells filled in a row of data
        self.is_title = np.zeros(height, dtype=np.bool_)
        self._fullest = cache(self._fullest_rows)
        self.parts: list[_Part] = []
        part = _Part(header.cells, header.row, header.title, 0, height)
        for at in self.headers.tolist():
            stop, title = self._titles_above(at, part.start)
            self.parts.append(part._replace(stop=stop))
            part = _Part(others.get(at, header.cells), int(rows[at]), title, at + 1, height)
        with_rows = [p for p in (*self.parts, part) if self.filled[p.start : p.stop].any()]
        self.parts = with_rows or [part]

    def chosen(self, reading: Reading) -> Table:
        """The table that the user names, or all the parts together if nothing sets them apart."""
        parts, asked = self.parts, value_key(reading.table or "")
        for number, part in enumerate(parts, 1) if asked else ():
            if asked in (str(number), value_key(self._answer(number))):
                return replace(self._joined([part]), part=self._answer(number))
        first, headers = parts[0].headings, {tuple(part.headings) for part in parts}
        alike = all(_agree(first, other, recognise) for other in headers)
        table = self._joined(parts) if alike else None
        joinable = table is not None and (len(parts) == 1 or not self._recurs(table, reading))
        # Every page may have the first one's title, and every joined file the last one's note.
        usual = "", parts[0].title, _text(self.columns, int(np.flatnonzero(self.filled)[-1]))
        apart = any(part.title not in usual for part in parts[1:])
        apart |= not all(_agree(first, other, heading_key) for other in headers)
        if table and joinable and (asked == ALL or not (asked or apart)):
            return replace(table, part=ALL if apart else None)
        shown = range(1, min(len(parts), _OFFERED) + 1)
        options = {self._answer(number): self._words(parts[number - 1]) for number in shown}
        numbered = [f"\n  {n}  {words}" for n, words in zip(shown, options.values(), strict=True)]
        if joinable and len(parts) > 1:
            options[ALL] = "All of them together: each has other patients or tests"
            numbered.append(f"\n  {ALL}  {options[ALL]}")
        lacks = (
            "several tables" if asked in ("", ALL) else f"no table {quoted(reading.table or '')}"
        )
        differ = "" if alike else " To be read as one, they need the same columns in one order."
        text = f"{self.name} has {lacks}.{differ} Which is the one to read?"
        raise Question(text, f"Give --table with one of:{''.join(numbered)}", "table", options)

    def _answer(self, number: int) -> str:
        """A table is named by its title if that is its own, since next month it may have moved."""
        title = self.parts[number - 1].title
        own = title and not title.isdecimal() and len(self.parts) <= _OFFERED
        return title if own and [p.title for p in self.parts].count(title) == 1 else str(number)

    def _words(self, part: _Part) -> str:
        rows = self.columns[0].rows[part.start : part.stop][self.filled[part.start : part.stop] > 0]
        title = part.title or ", ".join(filter(None, map(clean, part.headings)))
        return f"{quoted(title)}, {row_list(rows, 3)}" if len(rows) else quoted(title)

    def _joined(self, parts: list[_Part]) -> Table:
        taken = np.zeros(len(self.filled), dtype=np.bool_)
        for part in parts:
            taken[part.start : part.stop] = True
        at, rows = np.flatnonzero(taken), self.columns[0].rows
        columns = [
            replace(column.take(at), name=heading)
            for column, heading in zip(self.columns, parts[0].headings, strict=True)
        ]
        table = make_table(self.name, columns, parts[0].row)
        rest = ~taken & (self.filled > 0) & (rows != self.header.row)
        if len(parts) < len(self.parts):
            reasons = {"--table": rest}
            notes = [f"Read the table {self._words(parts[0])}."]
        else:
            reasons = {"repeated header": rest & self.is_header, "title": rest & self.is_title}
            notes = [
                f"Skipped as {why}s: {row_list(rows[mask])}."
                for why, mask in reasons.items()
                if mask.any()
            ]
        left_out = {why: int(mask.sum()) for why, mask in reasons.items()}
        return replace(table, left_out={**left_out, **table.left_out}, notes=(*notes, *table.notes))

    def _recurs(self, table: Table, reading: Reading) -> bool:
        """Whether an arm has a summary in two parts, and no dates that would let them add up."""
        layout = suggest(table, reading)
        if layout.shape != ARMS or "arm" not in layout.columns:
            return False
        names = [layout.columns[role] for role in ("arm", "enrolled") if role in layout.columns]
        names += filter(None, (table.match(name) for name, _ in reading.where))
        cells = (map(value_key, table.columns[name].head(len(table))) for name in names)
        parts = np.searchsorted(self.columns[0].rows[self.headers], table.rows).tolist()
        first: dict[tuple[str, ...], int] = {}
        keys = zip(zip(*cells, strict=True), parts, strict=True)
        return any(first.setdefault(key, part) != part for key, part in keys)

    def _titles_above(self, header: int, start: int) -> tuple[int, str]:
        """Where the part above a header ends, and the last title between the two."""
        stop, title = header, ""
        while stop > start and (not self.filled[stop - 1] or self._may_be_title(stop - 1)):
            stop -= 1
            if self.filled[stop]:
                self.is_title[stop] = True
                title = title or _text(self.columns, stop)
        return stop, title

    def _may_be_title(self, at: int) -> bool:
        """Whether a row is emptier than most, and has only words that no fuller row has."""
        if self.filled[at] > min(max(self.usual - 1, 1), 2):
            return False
        cells = [(place, cell) for place, cell in enumerate(_cells(self.columns, at)) if cell]
        return not any(
            is_number(cell) or is_missing(cell) or self._fullest(place)[at] > self.filled[at]
            for place, cell in cells
        )

    def _fullest_rows(self, place: int) -> Ints:
        """For each cell of a column, how full the fullest row is that has the same."""
        column = self.columns[place]
        most = np.zeros(column.kinds, dtype=np.int64)
        np.maximum.at(most, column.codes, self.filled)
        return most[column.codes]
