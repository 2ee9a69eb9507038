"""Excel workbooks, and which of their sheets to read."""

from contextlib import suppress
from dataclasses import replace

from trialapp.readers.cells import clean
from trialapp.readers.formats.sheet import NoTable, table_on
from trialapp.readers.formats.xls import OldBook
from trialapp.readers.formats.xlsx import Book
from trialapp.readers.layout import suggest
from trialapp.readers.reading import Question, Reading, listed, quoted
from trialapp.readers.table import Table


def read_workbook(data: bytes, name: str, reading: Reading) -> Table:
    book = Book(data, name) if data.startswith(b"PK") else OldBook(data)
    sheets = tuple(book.sheets)

    def read(sheet: str, choices: Reading = reading) -> Table:
        place = name if len(sheets) == 1 else f"{name} (sheet {quoted(sheet)})"
        table = table_on(book.sheet(sheet, place), place, choices)
        return replace(table, sheet=sheet, sheets=sheets)

    if reading.sheet is not None:
        wanted = clean(reading.sheet).casefold()
        if found := next((sheet for sheet in sheets if clean(sheet).casefold() == wanted), None):
            return read(found)
        raise _which_sheet(f"{name} has no sheet {quoted(reading.sheet)}.", sheets)
    visible = [sheet for sheet in sheets if book.sheets[sheet]]
    if len(visible) == 1:
        return read(visible[0])
    tables, stacked = {}, set()
    for sheet in visible:
        with suppress(NoTable):
            try:
                tables[sheet] = read(sheet)
            except Question:  # of which table to read, which matters only on the right sheet
                tables[sheet] = read(sheet, replace(reading, table="1"))
                stacked.add(sheet)
    likely = [s for s, t in tables.items() if len(t.columns) > 2 or suggest(t, reading).columns]
    if len(tables) != 1 and len(likely) != 1:
        raise _which_sheet(f"{name} has several sheets, and any may be the one to read.", sheets)
    (sheet,) = likely or tables
    table = read(sheet) if sheet in stacked else tables[sheet]
    note = f"Read the sheet {quoted(sheet)}; no other has a table of results."
    return replace(table, notes=(note, *table.notes))


def _which_sheet(text: str, sheets: tuple[str, ...]) -> Question:
    return Question(text, f"Give --sheet with one of {listed(sheets)}.", "sheet", sheets)
