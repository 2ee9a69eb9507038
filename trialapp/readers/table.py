"""A file's table: its named columns, without empty rows and footnotes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import takewhile

import numpy as np
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers.cells import Column, blanks, clean, column_letters, is_missing, is_number
from trialapp.readers.limits import MARGIN
from trialapp.readers.problems import row_list
from trialapp.readers.reading import listed, quoted
from trialapp.readers.roles import heading_key

EXCEL_ZERO = date(1899, 12, 30)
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

    ``left_out`` counts, by reason, the file's other rows below its header. ``part`` is the one that
    was chosen of several tables, and ``title`` stands above the first header.
    ``above`` are the rows read from above the header, ``skipped``
    those there that may be data, and ``hidden`` those that a workbook hides. ``overlong`` and
    ``short`` are a text file's rows with more or fewer cells than its header. ``undeclared`` holds
    the bytes of a text whose code page is not known. Bare day numbers count from ``day_zero``.
    """

    name: str
    columns: dict[str, Column]
    left_out: Mapping[str, int] = field(default_factory=dict)
    sha256: str = ""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    part: str | None = None
    title: str = ""
    separator: str | None = None
    day_zero: date | None = EXCEL_ZERO
    undeclared: bytes | None = None
    gaps: Ints = field(default_factory=_no_rows)
    above: Ints = field(default_factory=_no_rows)
    skipped: Ints = field(default_factory=_no_rows)
    hidden: Ints = field(default_factory=_no_rows)
    overlong: Ints = field(default_factory=_no_rows)
    short: Ints = field(default_factory=_no_rows)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def rows(self) -> Ints:
        return next(iter(self.columns.values())).rows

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


def make_table(name: str, columns: list[Column], header_row: int) -> Table:
    """The table of the cells that belong to a header, whose own number is ``header_row``."""
    every = columns[0].rows
    empty = places = np.arange(len(every))
    for column in columns:
        cells = column.cells if len(empty) == len(every) else column.cells.take(empty)
        empty = empty[blanks(cells)]
    kept = np.delete(places, empty) if len(empty) else places
    notes = []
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
    return Table(
        name=name,
        columns=named,
        left_out={"footnote": count},
        gaps=every[empty[empty < kept[-1]]],
        notes=tuple(notes),
    )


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
