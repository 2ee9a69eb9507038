"""A table in the course of being read: its columns by role, filtered, and what is found wrong."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from trialapp import checks
from trialapp.arrays import Flags, Ints
from trialapp.errors import TrialError
from trialapp.readers.cells import UNCALCULATED, Column, flags, is_missing, value_key
from trialapp.readers.formats.decoding import check_names
from trialapp.readers.layout import choose
from trialapp.readers.problems import Problems, row_list
from trialapp.readers.reading import Question, Reading, listed, quoted
from trialapp.readers.table import Table

TOTAL = re.compile(
    r"(((grand|sub)[ -]?)?totals?|sum|overall|all arms|all patients)( ?\(.*\)|:)?", re.IGNORECASE
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


class Fields:
    """``reading`` is the user's, with what has since been found filled in.

    ``warnings`` bear on the results, and ``notes`` only say how the file was read.
    """

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.layout = table, choose(table, reading)
        where = tuple((table.find(name), value) for name, value in reading.where)
        unused = {role: "" for role, name in reading.columns.items() if not name}
        columns = self.layout.columns
        found = replace(reading, sheet=table.sheet, shape=self.layout.shape, where=where)
        self.reading = replace(found, columns=unused | columns)
        self.problems = Problems(table.name)
        self.warnings: list[str] = []
        roles = ", ".join(
            role if name == role else f"{role} from {quoted(name)}"
            for role, name in columns.items()
        )
        self.notes = [*table.notes, f"Read as a file of {self.layout.shape}: {roles}."]
        self._columns = {role: table.columns[name] for role, name in columns.items()}
        self._check_row_lengths()
        if table.sheet is not None:
            self._check_formulas([*columns.values(), *dict(where)])
        if where:
            kept = _matching(table, where)
            self.keep(kept)
            self.notes.append(f"The filters keep {kept.sum():,} of {len(table):,} rows.")

    def __contains__(self, role: str) -> bool:
        return role in self._columns

    def __getitem__(self, role: str) -> Column:
        return self._columns[role]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def keep(self, mask: Flags) -> None:
        at = np.flatnonzero(mask)
        self._columns = {role: column.take(at) for role, column in self._columns.items()}

    def unfiltered(self, role: str) -> Column:
        return self.table.columns[self[role].name]

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Report the bad rows at the end, and in place of a question that they may have caused."""
        try:
            yield
        except Question:
            self.problems.raise_any()
            raise
        self.problems.raise_any()

    def names(self, role: str, *, required: bool = False) -> tuple[list[str], Ints]:
        """A column's names, and each row's place among them, or -1 for a blank.

        Names that differ only in case or spacing are one, with the commonest spelling.
        """
        column = self[role]
        values, codes = column.distinct
        texts = [column.label(value) for value in values]
        spellings: Counter[str] = Counter()
        for text, count in zip(texts, column.counts, strict=True):
            spellings[text] += count
        names: dict[str, str] = {}
        for text in sorted(spellings, key=lambda text: (-spellings[text], text)):
            if text:
                names.setdefault(text.casefold(), text)
        places = {key: place for place, key in enumerate(names)}
        found = np.array([places.get(text.casefold(), -1) for text in texts])[codes]
        if self.table.undeclared and not self.reading.encoding:
            self.warnings += check_names(self.table.undeclared, self.table.name, texts)
        unfit = [len(t) > checks.MAX_NAME or bool(_CONTROL_CHARACTER.search(t)) for t in texts]
        why = f"is no name: one has at most {checks.MAX_NAME} characters, all printable"
        self.problems.add(column, column.having(unfit), why)
        if required:
            self.problems.add(column, column.having([not text for text in texts]), "names no arm")
        return list(names.values()), found

    def batches(self) -> list[str | None]:
        """Each row's batch, if it has one."""
        if "batch" not in self:
            return [None] * len(self)
        names, codes = self.names("batch")
        labels = [None if is_missing(name) else name for name in names] + [None]
        return [labels[code] for code in codes.tolist()]

    def refuse_total(self) -> None:
        """Refuse a last row of totals, which would be taken for one more patient or test."""
        last = np.array([len(self.table) - 1])
        for column in self.table.columns.values():
            if text := column.take(last).head(1)[0]:
                if TOTAL.fullmatch(text) and column.is_alone(-1):
                    self.problems.add(column, last, "is a row of totals; delete it")
                return

    def _check_formulas(self, names: list[str]) -> None:
        why = "is a formula with no result. Open the workbook in a spreadsheet, and save it again"
        for column in map(self.table.columns.__getitem__, dict.fromkeys(names)):
            self.problems.add(column, flags(pc.equal(column.cells, UNCALCULATED)), why)
        self.problems.raise_any()

    def _check_row_lengths(self) -> None:
        table = self.table
        self.problems.add_rows(
            table.overlong,
            f"has more cells than the header. A value with {table.separator!r} in it, such as a "
            "number or a name, must be in quotation marks",
        )
        if len(table.short):
            self.warnings.append(
                f"There are fewer cells than headings in {row_list(table.short)}. The last "
                "columns there were taken as blank."
            )


def _matching(table: Table, where: tuple[tuple[str, str], ...]) -> Flags:
    kept = np.ones(len(table), dtype=np.bool_)
    for name in dict(where):
        column = table.columns[name]
        values, codes = column.distinct
        keys = [column.keys(value) for value in values]
        wanted = {value_key(value): value for other, value in where if other == name}
        if absent := set(wanted).difference(*keys):
            raise TrialError(
                f"No row has {quoted(wanted[min(absent)])} in the column {quoted(name)}. Its "
                f"values are {listed(dict.fromkeys(map(column.label, values)))}."
            )
        kept &= np.array([not own.isdisjoint(wanted) for own in keys])[codes]
    if not kept.any():
        filters = ", ".join(f"{name}={value}" for name, value in where)
        raise TrialError(f"No row of {table.name} meets all the filters: {filters}.")
    return kept
