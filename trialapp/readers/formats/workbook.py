"""Excel workbooks, xlsx and xls."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import UNCALCULATED, Column, clean, strings
from trialapp.readers.layout import suggest
from trialapp.readers.reading import Question, Reading, listed, quoted
from trialapp.readers.table import Table, find_header, make_table, no_header

_CELL = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*?\s)?r=[\"']([A-Z]+)(\d+)[^<>]*(?<!/)>")
_ERROR = re.compile(rb"\st=[\"']e[\"'][^<>]*>.{0,9000}?v>(#[^<]*)<", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</[\w:]+>)?\s*(?:<(?:\w+:)?v>([^<]*))?")
_CHUNK = 4 * limits.MEGABYTE


def read_workbook(data: bytes, name: str, reading: Reading) -> Table:
    parts = _sheet_parts(data, name) if data.startswith(b"PK") else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    every = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets = tuple(sheet.name for sheet in every)

    def read(sheet: str) -> Table:
        place = name if len(sheets) == 1 else f"{name} (sheet {quoted(sheet)})"
        errors = _scan(data, parts[sheet], place) if parts else {}
        table = _read_sheet(book.get_sheet_by_name(sheet), errors, place, reading)
        return replace(table, sheet=sheet, sheets=sheets)

    if reading.sheet is not None:
        wanted = clean(reading.sheet).casefold()
        if found := next((sheet for sheet in sheets if clean(sheet).casefold() == wanted), None):
            return read(found)
        raise _which_sheet(f"{name} has no sheet {quoted(reading.sheet)}.", sheets)
    visible = [sheet.name for sheet in every if sheet.visible == SheetVisibleEnum.Visible]
    if len(visible) == 1:
        return read(visible[0])
    tables = []
    for sheet in visible:
        with suppress(_NoTable):
            tables.append(read(sheet))
    if len(tables) > 1:  # keep those that may hold results
        tables = [t for t in tables if len(t.columns) > 2 or suggest(t, reading).columns]
    if len(tables) != 1:
        raise _which_sheet(f"{name} has several sheets, and any may be the one to read.", sheets)
    note = f"Read the sheet {quoted(tables[0].sheet or '')}; no other has a table of results."
    return replace(tables[0], notes=(note, *tables[0].notes))


class _NoTable(TrialError):
    """A sheet is empty, or holds only text."""


def _which_sheet(text: str, sheets: tuple[str, ...]) -> Question:
    return Question(text, f"Give --sheet with one of {listed(sheets)}.", "sheet", sheets)


def _sheet_parts(data: bytes, name: str) -> dict[str, str]:
    """Each sheet's file in the archive."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED:
            raise TrialError(
                f"{name} unpacks to more than the limit of "
                f"{limits.MAX_UNPACKED // limits.MEGABYTE:,} MB. Save the sheet as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise TrialError(
                f"{name} is an archive or a document, but no xlsx workbook. Unpack it, or save "
                "its table as xlsx or CSV."
            )
        book, links = (
            ElementTree.fromstring(archive.read(part))
            for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _scan(data: bytes, part: str, name: str) -> dict[tuple[int, int], str]:
    """Check a sheet's extent, and find its errors and uncalculated formulas by row and column.

    Calamine would fill memory up to one far cell, and would read those cells as blanks.
    """
    height = width = 0
    errors: dict[tuple[int, int], str] = {}
    rest = b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(part) as sheet:
        # A library that cannot calculate leaves out a formula's result, or writes 0 and this mark.
        stale = re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml"))
        while chunk := sheet.read(_CHUNK):
            text = rest + chunk
            rest = text[-10_000:]
            if cells := _CELL.findall(text):
                letters, rows = zip(*cells, strict=True)
                height = max(height, *map(int, set(rows)))
                width = max(width, *map(_column_number, set(letters)))
            limits.check_extent(name, height, width, limits.MAX_STORED_CELLS)
            errors.update(_faults(text, stale=bool(stale)))
    return errors


def _faults(text: bytes, *, stale: bool) -> Iterator[tuple[tuple[int, int], str]]:
    def cell_before(found: re.Match[bytes]) -> re.Match[bytes] | None:
        return _CELL.match(text, max(text.rfind(b"<", 0, found.start()), 0))

    def place(cell: re.Match[bytes]) -> tuple[int, int]:
        return int(cell[2]) - 1, _column_number(cell[1]) - 1

    for error in _ERROR.finditer(text):
        if cell := cell_before(error):
            yield place(cell), error[1].decode()
    for formula in _FORMULA.finditer(text):
        cut = text.find(b"c>", formula.end()) < 0  # the next chunk has it whole
        if not cut and (not formula[1] or stale) and (cell := cell_before(formula)):
            empty_text = not formula[1] and re.search(rb"\st=.str", cell[0])
            if not empty_text and formula[1] in (None, b"", b"0"):
                yield place(cell), UNCALCULATED


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _read_sheet(
    sheet: Any, errors: dict[tuple[int, int], str], name: str, reading: Reading
) -> Table:
    grid = sheet.to_python(skip_empty_area=False)
    if not grid:
        raise _NoTable(f"{name} is empty.")
    for (row, place), error in errors.items():
        grid[row][place] = error
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right < len(grid[0]):  # a cell merged down several rows belongs to each
            for cells in grid[top + 1 : bottom + 1]:
                cells[left] = grid[top][left]
            merged.setdefault(left, []).extend(range(top + 2, bottom + 2))
    head = [list(map(_text, row)) for row in grid[: 2 * limits.MARGIN]]
    found = find_header(head, reading)
    if found is None:
        raise _NoTable(*no_header(name).args)
    body = grid[found[0] + 1 :]
    rows = np.arange(len(body)) + found[0] + 2
    columns = []
    for place, heading in enumerate(head[found[0]]):
        values = [row[place] for row in body]
        stored = np.array([type(value) is not str for value in values], dtype=np.bool_)
        texts, joined = strings(list(map(_text, values))), frozenset(merged.get(place, ()))
        columns.append(Column(heading, texts, rows, stored, merged=joined))
    try:
        return make_table(name, columns, found[0] + 1)
    except TrialError as error:
        raise _NoTable(*error.args) from None


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else str(value)
