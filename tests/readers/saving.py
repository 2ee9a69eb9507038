"""Small files, saved as each program saves them, and what is read from them."""

import csv
import io
import tempfile
from datetime import date
from pathlib import Path

import pytest

from trialapp import TrialError
from trialapp.importing.contents import read_contents
from trialapp.readers.formats.opening import open_table
from trialapp.readers.reading import Reading


def delimited(rows, separator=",", encoding="utf-8", newline="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(sheets, edit=None):
    """An xlsx file. ``edit`` is called with its last sheet."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"  # text that begins with =
    if edit:
        edit(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def old_workbook(sheets, edit=None):
    """An xls file, likewise."""
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value, *[dated] * isinstance(value, date))
    if edit:
        edit(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def data_set(kind, rows, **options):
    """A file of the kind xport, dta or sav."""
    import pandas as pd
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        getattr(pyreadstat, f"write_{kind}")(
            pd.DataFrame(rows[1:], columns=rows[0]), path, **options
        )
        return path.read_bytes()


def read(data, state=None, **choices):
    data = data.encode() if isinstance(data, str) else data
    reading = Reading(**choices)
    return read_contents(open_table(data, "file", reading), reading, state)


def totals(data, **choices):
    """Each control's and arm's (n, events) or (n, mean, sd), in the order of testing."""
    contents, found = read(data, **choices), {}
    for arm in (*contents.controls, *contents.arms):
        group = contents.endpoint.pool(arm.cohorts)
        results = (group.mean, group.sd) if group.events is None else (group.events,)
        found[arm.name] = (group.n, *results)
    return found


def refusal(data, **choices):
    with pytest.raises(TrialError) as refused:
        read(data, **choices)
    return str(refused.value)
