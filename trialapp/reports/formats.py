"""The formats that a report comes in."""

from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from trialapp.errors import TrialError
from trialapp.reports.model import Report


class Format(NamedTuple):
    """``writer`` names its module. A format that is not ``whole`` holds only the decisions."""

    extension: str
    title: str
    purpose: str
    mime: str
    writer: str
    whole: bool = True

    def write(self, report: Report) -> bytes:
        data: bytes = import_module(f"trialapp.reports.writers.{self.writer}").write(report)
        return data


_OFFICE = "application/vnd.openxmlformats-officedocument"

FORMATS = {
    entry.extension.lower(): entry
    for entry in (
        Format("pdf", "PDF", "For filing and printing (PDF/A).", "application/pdf", "pdf"),
        Format(
            "docx",
            "Word",
            "For pasting into minutes.",
            f"{_OFFICE}.wordprocessingml.document",
            "word",
        ),
        Format(
            "xlsx",
            "Excel",
            "A sheet a table, with numbers at full precision.",
            f"{_OFFICE}.spreadsheetml.sheet",
            "excel",
        ),
        Format(
            "html", "HTML", "One file with interactive charts; works offline.", "text/html", "page"
        ),
        Format(
            "R",
            "R check",
            "A script in R that recomputes every p-value and level.",
            "text/plain",
            "r_check",
            whole=False,
        ),
        Format("csv", "CSV", "The decisions, one row each.", "text/csv", "rows", whole=False),
    )
}


def for_file(name: str) -> Format:
    """The format that a file's extension picks."""
    found = FORMATS.get(PurePath(name).suffix.lower().removeprefix("."))
    if found is None:
        endings = ", ".join(f".{entry.extension}" for entry in FORMATS.values())
        raise TrialError(f"The file's name is {name!r}; it must end in one of {endings}.")
    return found
