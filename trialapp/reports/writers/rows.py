"""The decisions as CSV."""

from trialapp.reports.model import Report
from trialapp.reports.sections import decisions
from trialapp.spreadsheet import csv_blocks, csv_file


def write(report: Report) -> bytes:
    sheet = decisions.sheet(report.state)
    return csv_file(csv_blocks(sheet.header, sheet.rows))
