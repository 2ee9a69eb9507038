"""Workbooks of Excel 97 to 2003."""

import io
from collections import defaultdict
from contextlib import suppress

import xlrd

from trialapp.readers.formats.sheet import Sheet, shows_percent


class OldBook:
    """``sheets`` says of each worksheet whether it is visible."""

    def __init__(self, data: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        self.sheets = {title: not self._load(title).visibility for title in book.sheet_names()}
        formats = {key for key, f in book.format_map.items() if shows_percent(f.format_str or "")}
        self._percent = {style.xf_index for style in book.xf_list if style.format_key in formats}

    def sheet(self, title: str, name: str) -> Sheet:
        sheet, percent = self._load(title), defaultdict(list)
        for row in range(sheet.nrows) if self._percent else ():
            for place, cell in enumerate(sheet.row(row)):
                if cell.xf_index in self._percent:
                    percent[place].append(row)
        return Sheet(
            rows=([*map(self._value, row), *[""] * (sheet.ncols - len(row))] for row in sheet),
            merged=[(a, top, end - 1) for top, end, a, b in sheet.merged_cells if b == a + 1],
            hidden=[row for row, facts in sheet.rowinfo_map.items() if facts.hidden],
            percent=percent,
            from_1904=bool(self._book.datemode),
        )

    def _load(self, title: str) -> xlrd.sheet.Sheet:
        """The book keeps none, so that many sheets need the memory of one."""
        sheet = self._book.sheet_by_name(title)
        self._book.unload_sheet(title)
        return sheet

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_DATE and not 0 < cell.value < 1:
            with suppress(OverflowError):
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
