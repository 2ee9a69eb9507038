"""One sheet of a workbook, xlsx or xls, as a table."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, time
from itertools import compress, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import Column, strings
from trialapp.readers.header import find_header, no_header
from trialapp.readers.reading import Question, Reading
from trialapp.readers.stacks import table_of
from trialapp.readers.table import EXCEL_ZERO, Table

_MAC_ZERO = date(1904, 1, 1)
_BLOCK = 200_000  # cells


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """``rows`` are all as long, and begin at A1. Rows and columns are counted from 0.

    ``merged`` has the column, the first row and the last of each cell that is merged down, and
    ``percent``, by column, the rows that are shown as percentages.
    """

    rows: Iterable[Sequence[object]]
    merged: Sequence[tuple[int, int, int]]
    hidden: Sequence[int]
    percent: Mapping[int, Sequence[int]]
    from_1904: bool


class NoTable(TrialError):
    """A sheet is empty, or holds only text."""


def shows_percent(number_format: str) -> bool:
    """A sign in quotation marks or after a backslash is only text."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def table_on(sheet: Sheet, name: str, reading: Reading) -> Table:
    columns = _columns(sheet, name)
    if not columns:
        raise NoTable(f"{name} is empty.")
    top = (column.cells[: 2 * limits.MARGIN].to_pylist() for column in columns)
    header = find_header(list(zip(*top, strict=True)), reading)
    if header is None:
        raise NoTable(*no_header(name).args)
    for place, heading in enumerate(header.cells):
        body = np.arange(header.first - 1, len(columns[place]))
        columns[place] = replace(columns[place].take(body), name=heading)
    try:
        table = table_of(name, columns, header, reading)
    except Question:
        raise
    except TrialError as error:
        raise NoTable(*error.args) from None
    hidden = np.array(sheet.hidden, dtype=np.int64) + 1
    return replace(table, hidden=hidden, day_zero=_MAC_ZERO if sheet.from_1904 else EXCEL_ZERO)


def _columns(sheet: Sheet, name: str) -> list[Column]:
    """They are made a block at a time, since Python's objects take ten times the memory."""
    texts: dict[int, list[pa.Array]] = {}
    stored: dict[int, list[np.ndarray]] = {}
    size = 0
    for block in _blocks(iter(sheet.rows)):
        for place, values in enumerate(zip(*block, strict=True)):
            worded = [type(value) is str for value in values]
            limits.check_text(name, size := size + sum(map(len, compress(values, worded))))
            texts.setdefault(place, []).append(strings(list(map(_text, values))))
            stored.setdefault(place, []).append(~np.array(worded))
    rows = np.arange(sum(map(len, texts.get(0, ())))) + 1
    columns = []
    for place in list(texts):
        percent = np.array(sheet.percent[place]) + 1 if place in sheet.percent else None
        whole, kinds = pa.concat_arrays(texts.pop(place)), np.concatenate(stored.pop(place))
        column = Column("", whole, rows, kinds, percent=percent)
        source = rows - 1
        for _, top, bottom in (cell for cell in sheet.merged if cell[0] == place):
            source[top : bottom + 1] = top  # a cell merged down several rows belongs to each
        if len(merged := rows[source != rows - 1]):
            lengths = pc.utf8_length(whole).to_numpy()
            limits.check_text(name, size := size + int(lengths[source[merged - 1]].sum()))
            column = replace(column.take(source), rows=rows, merged=frozenset(merged.tolist()))
        columns.append(column)
    return columns


def _blocks(rows: Iterator[Sequence[object]]) -> Iterator[list[Sequence[object]]]:
    for first in rows:
        yield [first, *islice(rows, _BLOCK // max(len(first), 1))]


def _text(value: object) -> str:
    if type(value) is str:
        return value
    if type(value) is float:
        return repr(value).removesuffix(".0")
    if value == time():  # a date that is 0, as a formula makes of a blank
        return str(EXCEL_ZERO)
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else str(value)
