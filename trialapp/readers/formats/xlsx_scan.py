"""A look through a sheet's XML for what Calamine does not tell, or would fill the memory with."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from string import ascii_uppercase, digits
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import UNCALCULATED, column_letters

_ADDRESS = rb"\s(?:[^<>]*?\s)?r=[\"']"
_CELL = re.compile(rb"<(?:\w+:)?c" + _ADDRESS + rb"([A-Z]+\d{1,9})[^<>]*(?<!/)>")
_UNADDRESSED = re.compile(rb"<(?:\w+:)?(?:c|row)(?! r=)(?=[\s/>])(?![^<>]*\sr=)")
_TAG = re.compile(rb"<(?:\w+:)?(c|row)(?=[\s/>])(?=" + _ADDRESS + rb"([A-Z]*)(\d+)|)")
_HIDDEN = re.compile(rb"<(?:\w+:)?row(?=[^<>]*\shidden=[\"'][1t])" + _ADDRESS + rb"(\d+)")
_SHARED = re.compile(rb"t=[\"']s[\"'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})")
_ERROR = re.compile(rb"t=[\"']e[\"'][^<>]*>.{0,9000}?v>(#[^<]*)<", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</[\w:]+>)?\s*(?:<(?:\w+:)?v>([^<]*))?")
_CHUNK = 4 * limits.MEGABYTE


class Scan:
    """Rows and columns are counted from 0. ``faults`` are errors and uncalculated formulas.

    ``lengths`` are those of the shared strings, and ``styles`` those that show percentages.
    """

    def __init__(self, name: str, lengths: Ints, styles: list[int], *, stale: bool) -> None:
        self.faults: dict[int, dict[int, str]] = defaultdict(dict)
        self.percent: dict[int, list[int]] = defaultdict(list)
        self.hidden: list[int] = []
        self._name, self._lengths, self._stale = name, lengths, stale
        self._style = styles and re.compile(
            rb" s=[\"'](?:%s)[\"']" % b"|".join(b"%d" % style for style in styles)
        )
        self._row = self._column = 0

    def run(self, part: IO[bytes]) -> None:
        """Refuses a sheet that is past a limit."""
        cells = text = rows = height = 0
        columns: set[int] = set()
        for piece in pieces(part, b"row>", self._name):
            piece = self._addressed(piece)
            if found := _CELL.findall(piece):
                addresses = pa.array(found, pa.string())
                letters = pc.unique(pc.ascii_rtrim(addresses, digits)).cast(pa.binary()).to_pylist()
                numbers = pc.unique(pc.ascii_ltrim(addresses, ascii_uppercase)).to_pylist()
                cells, rows = cells + len(found), rows + len(numbers)
                height = max(height, *map(int, numbers))
                columns.update(map(_column_number, letters))
                limits.check_extent(self._name, height, max(columns), limits.MAX_STORED_CELLS)
                limits.check_cells(self._name, cells)
            shared = np.array(_SHARED.findall(piece), dtype=np.int64)
            text += int(self._lengths.take(shared, mode="clip").sum())
            limits.check_text(self._name, text)
            self._note_cells(piece)
        width = max(columns, default=0)
        if height * width - rows * len(columns) > limits.MAX_VOID:
            raise TrialError(
                f"{self._name} has something as far out as row {height:,} and column "
                f"{column_letters(width - 1)}, beyond empty rows and columns of more than the "
                f"limit of {limits.MAX_VOID:,} cells. Delete the stray cell; Ctrl+End finds it."
            )

    def _addressed(self, piece: bytes) -> bytes:
        """The XML with an address on each row and cell. One that has none follows the last."""

        def address(tag: re.Match[bytes]) -> bytes:
            if tag[1] == b"row":
                self._row, self._column = int(tag[3] or self._row + 1), 0
            else:
                self._column = _column_number(tag[2]) if tag[2] else self._column + 1
            letters = b"" if tag[1] == b"row" else column_letters(self._column - 1).encode()
            return tag[0] if tag[3] else b'%s r="%s%d"' % (tag[0], letters, self._row)

        if _UNADDRESSED.search(piece):
            return _TAG.sub(address, piece)
        for tag in _TAG.finditer(piece, max(piece.rfind(b"row "), 10) - 10):
            address(tag)
        return piece

    def _note_cells(self, piece: bytes) -> None:
        def around(found: re.Match[bytes]) -> re.Match[bytes] | None:
            return _CELL.match(piece, max(piece.rfind(b"<", 0, found.start()), 0))

        def fault(cell: re.Match[bytes], text: str) -> None:
            row, column = _place(cell[1])
            self.faults[row][column] = text

        if b"hidden" in piece:
            self.hidden += [int(row) - 1 for row in _HIDDEN.findall(piece)]
        for cell in filter(None, map(around, self._style.finditer(piece) if self._style else ())):
            row, column = _place(cell[1])
            self.percent[column].append(row)
        for error in _ERROR.finditer(piece):
            if failed := around(error):
                fault(failed, error[1].decode())
        for formula in _FORMULA.finditer(piece):
            if (not formula[1] or self._stale) and (waiting := around(formula)):
                empty_text = not formula[1] and re.search(rb"\st=.str", waiting[0])
                if not empty_text and formula[1] in (None, b"", b"0"):
                    fault(waiting, UNCALCULATED)


def pieces(part: IO[bytes], end: bytes, name: str) -> Iterator[bytes]:
    """A file of the archive, a few megabytes at a time, each cut after a tag that ends so."""
    rest = b""
    while chunk := part.read(_CHUNK):
        whole, mark, rest = (rest + chunk).rpartition(end)
        if len(rest) > limits.MAX_SETTINGS:
            raise TrialError(f"{name} has a row that is too long to be a table's.")
        yield whole + mark
    yield rest


def _place(address: bytes) -> tuple[int, int]:
    letters = address.rstrip(digits.encode())
    return int(address[len(letters) :]) - 1, _column_number(letters) - 1


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
