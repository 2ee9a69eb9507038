"""A column of cells. Every format is brought to text, so that one set of rules reads them all."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from trialapp.arrays import Flags, Ints

# Stands for a workbook's formula whose result the file does not hold.
UNCALCULATED = "#FORMULA!"

_INVISIBLE = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_WHOLE = re.compile(r"(-?\d+)[.,](0|00|0{4,})")  # but 1,000 may be a thousand
_MISSING = {"", ".", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "missing"}
_NUMBER = re.compile(
    r"([pn] ?[<>≤=])?[<>≤=+\-−\s]*[.,]?\d[\d.,\s]*(e[+-]?\d+)?[%*\s]*", re.IGNORECASE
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


def flags(mask: pa.Array) -> Flags:
    found: Flags = mask.to_numpy(zero_copy_only=False)
    return found


def raw(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each cell begins, and the last ends, in the bytes of them all; and those bytes."""
    _, bounds, content = cells.buffers()
    offsets = np.frombuffer(bounds, np.int32, len(cells) + 1, 4 * cells.offset)
    text = np.frombuffer(content or b"", np.uint8)[offsets[0] : offsets[-1]]
    return offsets - offsets[0] if offsets[0] else offsets, text


def strings(values: list[str]) -> pa.Array:
    return pa.array(values, pa.string())


@dataclass(frozen=True, eq=False)
class Column:
    """``rows`` numbers the cells as the user's spreadsheet does.

    ``stored`` marks the cells that the file holds as numbers or dates rather than as text, and
    ``labels`` are the value labels of Stata and SPSS. ``merged`` has the rows whose cell a workbook
    merges with the one above.
    """

    name: str
    cells: pa.Array
    rows: Ints
    stored: Flags | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    merged: frozenset[int] = frozenset()

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, positions: Ints) -> "Column":
        stored = None if self.stored is None else self.stored[positions]
        cells = self.cells.take(positions)
        return replace(self, cells=cells, rows=self.rows[positions], stored=stored)

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        """The values, cleaned, and each cell's place among them. Each is then read only once."""
        encoded = pc.dictionary_encode(self.cells)
        codes = encoded.indices.to_numpy().astype(np.int64)  # NumPy would widen them at each use
        return list(map(clean, encoded.dictionary.to_pylist())), codes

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
        return {value_key(value), value_key(self.label(value))}

    def text(self) -> Flags:
        """Which cells the file holds as text."""
        return np.ones(len(self), dtype=np.bool_) if self.stored is None else ~self.stored
