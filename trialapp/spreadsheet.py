"""CSV that a spreadsheet opens without running anyone's text as a formula."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")

_BLOCK = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(value: object) -> object:
    """Text that a spreadsheet would run gets a leading apostrophe; numbers stay as they are."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep their full precision, and None is an empty cell."""
    return "".join(csv_blocks(header, rows))


def csv_blocks(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """The same text, a part at a time."""
    for block in blocks(chain([header], rows)):
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(inert, row) for row in block)
        yield buffer.getvalue()


def blocks(rows: Iterable[T]) -> Iterator[list[T]]:
    """So many rows at a time as cost little memory. Every stored trial fits in one block."""
    rest = iter(rows)
    while block := list(islice(rest, _BLOCK)):
        yield block


def csv_file(parts: Iterable[str]) -> bytes:
    """CSV to be saved. Without the byte-order mark, Excel misreads every name that is not ASCII."""
    file = io.BytesIO()
    file.writelines(chain([codecs.BOM_UTF8], map(str.encode, parts)))
    return file.getvalue()
