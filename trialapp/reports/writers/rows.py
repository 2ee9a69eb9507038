"""The decisions as CSV. A closed report on interim looks has a row for each test instead."""

from trialapp.reports.model import Report
from trialapp.reports.sections import decisions, looks
from trialapp.spreadsheet import csv_blocks, csv_file


def write(report: Report) -> bytes:
    if report.closed and report.state.design.looks:
        sheet = looks.sheet(report.state)
        marked = [[*row, report.mark] for row in sheet.rows]
        return csv_file(csv_blocks([*sheet.header, "report"], marked))
    sheet = decisions.sheet(report.state)
    return csv_file(csv_blocks(sheet.header, sheet.rows))
