"""A column of cells. Every format is brought to text, so that one set of rules reads them all."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from string import ascii_lowercase

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from trialapp.arrays import Flags, Ints

# Stands for a workbook's formula whose result the file does not hold.
UNCALCULATED = "#FORMULA!"
# Stands for a value that the file or the user declares missing. A blank may instead mean no event.
NO_VALUE = "<missing>"

_INVISIBLE = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_WHOLE = re.compile(r"(-?\d+)[.,](0|00|0{4,})")  # but 1,000 may be a thousand
_MISSING = {"", ".", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "missing"}
_MISSING |= {NO_VALUE, *(f".{letter}" for letter in f"{ascii_lowercase}_")}  # Stata's and SAS's
_NUMBER = re.compile(
    r"([pn] ?[<>≤=])?[<>≤≥=+\-−\s]*[.,]?\d[\d.,·\s]*(e[+-]?\d+|[×x*] ?10\S+)?[%*\s]*",
    re.IGNORECASE,
)


def clean(text: str) -> str:
    """The text without stray spaces and invisible marks."""
    if text.isascii() and "\0" not in text:
        return " ".join(text.split())
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def value_key(text: str) -> str:
    """What two cells share when they hold one value: "Yes " and "yes", or "24" and "24.0"."""
    key = unicodedata.normalize("NFKC", clean(text)).casefold()
    return whole[1] if (whole := _WHOLE.fullmatch(key)) else key


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or is one of the usual signs for no value."""
    return value_key(text) in _MISSING


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, which no heading or footnote does."""
    return bool(_NUMBER.fullmatch(text))


def _amount(text: str) -> float | None:
    try:
        return float(re.sub(r",(?!\d{3}$)", ".", text).replace("−", "-"))
    except ValueError:
        return None


def flags(mask: pa.Array) -> Flags:
    found: Flags = mask.to_numpy(zero_copy_only=False)
    return found


def raw(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each cell begins, and the last ends, in the bytes of them all; and those bytes."""
    _, bounds, content = cells.buffers()
    offsets = np.frombuffer(bounds, np.int32, len(cells) + 1, 4 * cells.offset)
    text = np.frombuffer(content or b"", np.uint8)[offsets[0] : offsets[-1]]
    return offsets - offsets[0] if offsets[0] else offsets, text


def blanks(cells: pa.Array) -> Ints:
    """Their places. Only a cell that is empty, or begins as a space might, need be trimmed."""
    offsets, text = raw(cells)
    first = text.take(offsets[:-1], mode="clip") if len(text) else np.zeros(len(cells))
    maybe = np.flatnonzero((first <= ord(" ")) | (first > ord("~")) | (offsets[:-1] == offsets[1:]))
    trimmed = pc.utf8_trim(cells.take(maybe), " \t\r\n\0\x1a\u00a0\u3000")
    return maybe[flags(pc.equal(trimmed, ""))]


def column_letters(place: int) -> str:
    """A column's name in a spreadsheet, from 0: A, B, ..., AA."""
    before, last = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def strings(values: list[str]) -> pa.Array:
    return pa.array(values, pa.string())


@dataclass(frozen=True, eq=False)
class Column:
    """``rows`` numbers the cells as the user's spreadsheet does.

    ``stored`` marks the cells that the file holds as numbers or dates rather than as text, and
    ``labels`` are the value labels of Stata and SPSS. ``merged`` has the rows whose cell a workbook
    merges with the one above, and ``percent`` those whose number it shows as a percentage.
    """

    name: str
    cells: pa.Array
    rows: Ints
    stored: Flags | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    merged: frozenset[int] = frozenset()
    percent: Ints | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, positions: Ints) -> "Column":
        stored = None if self.stored is None else self.stored[positions]
        cells = self.cells.take(positions)
        return replace(self, cells=cells, rows=self.rows[positions], stored=stored)

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        """The values, cleaned, and each cell's place among them. Each is then read only once."""
        return list(map(clean, self._encoded[0].to_pylist())), self.codes

    @cached_property
    def _encoded(self) -> tuple[pa.Array, Ints]:
        encoded = pc.dictionary_encode(self.cells)
        # NumPy would widen the indices at each use.
        return encoded.dictionary, encoded.indices.to_numpy().astype(np.int64)

    @property
    def kinds(self) -> int:
        """How many different cells it has."""
        return len(self._encoded[0])

    @property
    def codes(self) -> Ints:
        """A number for each cell, equal where the cells are. Quicker than `distinct`."""
        return self._encoded[1]

    @cached_property
    def counts(self) -> list[int]:
        """How many cells hold each of the `distinct` values."""
        found: list[int] = np.bincount(self.distinct[1]).tolist()
        return found

    def having(self, marked: ArrayLike) -> Ints:
        """The places of the cells whose value, among the `distinct` ones, is marked."""
        mask = np.asarray(marked, dtype=np.bool_)
        return np.flatnonzero(mask[self.distinct[1]] if mask.any() else [])

    def head(self, count: int) -> list[str]:
        return list(map(clean, self.cells[:count].to_pylist()))

    def is_alone(self, position: int) -> bool:
        """Whether no other cell equals this one."""
        return bool(pc.sum(pc.equal(self.cells, self.cells[position])).as_py() == 1)

    def label(self, value: str) -> str:
        return self.labels.get(value, value)

    def keys(self, value: str) -> set[str]:
        """The keys by which a user may name a value: its own, and its label's."""
        return {value_key(value), "" if value == NO_VALUE else value_key(self.label(value))}

    def absent(self) -> Flags:
        """Which cells are blank, or have a sign for no value."""
        values, codes = self.distinct
        found: Flags = np.array(list(map(is_missing, values)), bool)[codes]
        return found

    def among(self, names: Iterable[str]) -> Flags:
        """Which cells hold one of these values, by its code or its label."""
        wanted, (values, codes) = set(map(value_key, names)), self.distinct
        found: Flags = np.array([not wanted.isdisjoint(self.keys(v)) for v in values], bool)[codes]
        return found

    def without(self, missing: Sequence[str]) -> "Column":
        """The column with these values declared missing. As numbers, -99 and -99.000 are one."""
        if not missing:
            return self
        numbers, (values, codes) = set(map(_amount, missing)) - {None}, self.distinct
        equal = np.array([_amount(value) in numbers for value in values], bool)[codes]
        return replace(self, cells=pc.if_else(equal | self.among(missing), NO_VALUE, self.cells))

    def among_its_numbers(self, codes: Sequence[str]) -> list[str]:
        """Those of these values that lie between the column's other numbers."""
        amounts = {code: _amount(code) for code in codes}
        others = set(map(_amount, self.distinct[0])) if codes else set()
        numbers = [x for x in others - set(amounts.values()) if x is not None and x == x]
        low, high = min(numbers, default=0), max(numbers, default=0)
        return [
            code for code, x in amounts.items() if x in others - {None} and low < (x or 0) < high
        ]

    def text(self) -> Flags:
        """Which cells the file holds as text."""
        return np.ones(len(self), dtype=np.bool_) if self.stored is None else ~self.stored
