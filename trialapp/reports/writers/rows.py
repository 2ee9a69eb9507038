"""The decisions as CSV."""

from trialapp.reports.model import Report
from trialapp.reports.sections import decisions
from trialapp.spreadsheet import csv_text


def write(report: Report) -> bytes:
    sheet = decisions.sheet(report.state)
    # Without the byte-order mark, Excel misreads every name that is not ASCII.
    return csv_text(sheet.header, sheet.rows).encode("utf-8-sig")
