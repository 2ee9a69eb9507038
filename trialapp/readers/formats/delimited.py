"""CSV, TSV and pasted cells. Python's csv finds the header, and Arrow reads the rows below it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import Column, raw, strings
from trialapp.readers.formats.decoding import to_utf8
from trialapp.readers.header import Header, find_header, no_header
from trialapp.readers.reading import Reading
from trialapp.readers.stacks import table_of
from trialapp.readers.table import Table

_ONE_COLUMN = "\x1f"  # a separator that no file has, so that 0,05 stays one cell
_SEPARATORS = ("\t", ";", ",", "|", _ONE_COLUMN, " ")
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)
_HEAD_BYTES = limits.MEGABYTE
_BLOCK = 4 * limits.MEGABYTE


def read_delimited(data: bytes, name: str, reading: Reading) -> Table:
    line_count = _count(data, b"\n") or _count(data, b"\r")
    limits.check_extent(name, line_count - 1, 1, limits.MAX_TEXT_CELLS)
    text, undeclared = to_utf8(data, name, reading.encoding)
    separators: Iterable[str] = _SEPARATORS
    if hint := _EXCEL_HINT.match(text):  # Excel hides this line, so it has no row number
        text, separators = text[hint.end() :], [hint[1].decode()]
    separator, found, offset = _find_dialect(text, name, separators, reading)
    header, before = found.cells, found.first - 1
    if separator == " ":
        text, offset = _single_spaced(text[offset:]), 0
    limits.check_extent(name, line_count - 1, len(header), limits.MAX_TEXT_CELLS)
    ragged: dict[int, list[str]] = {}
    cells = _read_plain_body(text, offset, separator, len(header))
    if cells is None:
        body = text[offset:] if text.endswith((b"\n", b"\r")) else text[offset:] + b"\n"
        cells, ragged = _read_body(body, name, separator, len(header), before)
    rows = np.arange(len(cells[0])) + found.first
    columns = [Column(heading, column, rows) for heading, column in zip(header, cells, strict=True)]
    table = table_of(name, columns, found, reading)
    named = max(place for place, heading in enumerate(header) if heading.strip()) + 1
    kept = table.rows if ragged else rows[:0]
    overlong = [
        at for at, row in ragged.items() if len(row) > len(header) and "".join(row[named:]).strip()
    ]
    short = [at for at, row in ragged.items() if len(row) < named]
    return replace(
        table,
        separator=separator,
        undeclared=data if undeclared else None,
        overlong=rows[overlong][np.isin(rows[overlong], kept)],
        short=rows[short][np.isin(rows[short], kept)],
    )


def _count(data: bytes, byte: bytes) -> int:
    """As `bytes.count`, which is four times slower."""
    every = np.frombuffer(data, np.uint8)
    blocks = np.array_split(every, len(data) // _HEAD_BYTES + 1)
    return sum(int(np.count_nonzero(block == ord(byte))) for block in blocks)


def _records(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _find_dialect(
    text: bytes, name: str, separators: Iterable[str], reading: Reading
) -> tuple[str, Header, int]:
    """The separator that shows the best header, that header, and the byte where the rows begin."""
    start = io.StringIO(text[:_HEAD_BYTES].decode(errors="ignore"), newline="")
    lines = list(islice(start, 2 * limits.MARGIN))
    if not "".join(lines).strip():
        raise TrialError(f"{name} is empty.")
    guessing = separators is _SEPARATORS
    candidates: dict[str, tuple[tuple[int, int, int], Header, int]] = {}
    for separator in separators:
        spaced = separator == " "
        # Names hold spaces too, so they part the cells only where nothing else does.
        if guessing and (
            separator not in "".join([_ONE_COLUMN, *lines])
            or (spaced and candidates.keys() - {_ONE_COLUMN})
        ):
            continue
        head, ends = [], [0]
        reader = _records(map(str.strip, lines) if spaced else lines, separator)
        try:
            for row in reader:
                head.append(row)
                ends.append(reader.line_num)  # type: ignore[attr-defined]
        except csv.Error:  # a cell of over 128 kB, which the reading of the body reports
            pass
        if not (guessing and spaced):
            limits.check_extent(name, 0, max(map(len, head), default=0), 0)
        header = find_header(head, reading)
        at = header.row - 1 if header else 0
        if _has_row_names(head[at:], lines[ends[min(at + 1, len(head))] :], separator):
            head[at] = ["", *head[at]]
            header = find_header(head, reading)
        if header:
            width, body = len(header.cells), [row for row in head[header.row - 1 :] if any(row)]
            even = sum(len(row) == width for row in body) * (width > 1)
            if not guessing or (
                even == len(body) > 1 if spaced else even or separator == _ONE_COLUMN
            ):
                offset = len("".join(lines[: ends[header.first - 1]]).encode())
                candidates[separator] = (header.known, even, width), header, offset
    if not candidates:
        raise no_header(name)
    best = max(candidates, key=lambda separator: candidates[separator][0])
    return best, *candidates[best][1:]


def _has_row_names(head: list[list[str]], lines: list[str], separator: str) -> bool:
    """R's write.table gives each row a name of its own, and that column no heading.

    ``head`` begins with the header, and ``lines`` after it.
    """
    body = [row for row in head[1:] if "".join(row).strip()]
    if not body or any(len(row) != len(head[0]) + 1 for row in body):
        return False
    names = [row[0] for row in body]
    # Between commas, a decimal comma adds a cell too.
    marked = lines[0].startswith('"') or names == [str(at + 1) for at in range(len(names))]
    sure = separator != "," or (marked and len(head[0]) > 1)
    last = max((at for at, heading in enumerate(head[0], 1) if heading.strip()), default=0)
    return sure and len(set(names)) == len(names) and any(row[last].strip() for row in body)


def _single_spaced(text: bytes) -> bytes:
    """Columns that spaces align, with one space between them and none at a line's ends."""
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    for end in (b"\n", b"\r"):
        text = text.replace(end + b" ", end).replace(b" " + end, end)
    return text.strip(b" ")


def _parse(body: Any, separator: str, width: int, *, threads: bool, **options: Any) -> pa.Table:
    names = [str(place) for place in range(width)]
    return arrow_csv.read_csv(
        pa.BufferReader(body),
        arrow_csv.ReadOptions(column_names=names, use_threads=threads, block_size=_BLOCK),
        arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, **options),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )


def _read_plain_body(text: bytes, offset: int, separator: str, width: int) -> list[pa.Array] | None:
    """The columns, read on every core, if each line is one whole row. Else None."""
    try:
        table = _parse(pa.py_buffer(text).slice(offset), separator, width, threads=True)
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    if text.find(b'"', offset) >= 0:  # one that is not closed takes in its line's end
        held = (raw(column)[1] for column in columns)
        if not text.endswith(b"\n") or any(ord("\n") in part or ord("\r") in part for part in held):
            return None
    return columns


def _read_body(
    body: bytes, name: str, separator: str, width: int, before: int
) -> tuple[list[pa.Array], dict[int, list[str]]]:
    """The columns, and by position the rows with another count of cells than the header.

    ``before`` is the number of the file's rows above the body.
    """
    if not body:
        return [strings([])] * width, {}
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    try:
        options = {"newlines_in_values": True, "invalid_row_handler": set_aside}
        table = _parse(body, separator, width, threads=False, **options)
        ragged = {at: next(_records([row], separator), []) for at, row in odd.items()}
    except (pa.ArrowInvalid, csv.Error):
        _check_quotes(body, name, separator, before)
        raise TrialError(f"{name} has a row that is too long to be a table's.") from None
    total = table.num_rows + len(ragged)
    if b'"' in body and total < max(body.count(b"\n"), body.count(b"\r")):
        _check_quotes(body, name, separator, before)
    columns = [column.combine_chunks() for column in table.columns]
    if ragged:
        regular = np.delete(np.arange(total), list(ragged))
        order = np.argsort(np.append(regular, list(ragged)), kind="stable")
        for place, column in enumerate(columns):
            extra = strings([row[place] if place < len(row) else "" for row in ragged.values()])
            columns[place] = pa.concat_arrays([column, extra]).take(order)
    return columns, ragged


def _check_quotes(body: bytes, name: str, separator: str, row: int) -> None:
    """Refuse a stray quotation mark, which makes one cell of the rows that follow it."""
    lines = io.TextIOWrapper(io.BytesIO(body), "utf-8", newline="")
    try:
        for cells in _records(lines, separator, strict=True):
            # Two stray marks close each other, and the rows between them lie whole in the cell.
            if any(_holds_rows(cell, separator, len(cells)) for cell in cells if "\n" in cell):
                raise csv.Error
            row += 1
    except csv.Error:
        raise TrialError(
            f'Row {row + 1} of {name} has a quotation mark (") that is not closed in its cell, so '
            "the rows after it would be lost, or else a cell of over 128 kB. Mend that cell."
        ) from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    later = cell.split("\n")[1:]
    return width > 2 and all(line.count(separator) == width - 1 for line in later)
