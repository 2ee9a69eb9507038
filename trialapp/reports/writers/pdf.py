"""The report as PDF/A, set by Typst. Its text goes in as JSON, so none of it is read as markup."""

import json
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache, lru_cache
from typing import Any

import typst

from trialapp import figures
from trialapp.charts import paper
from trialapp.charts.fonts import code_points
from trialapp.charts.model import shortened
from trialapp.charts.palette import LOOKS
from trialapp.errors import TrialError
from trialapp.reports.model import Block, Chart, Heading, Report, Table, Text
from trialapp.reports.writers import typesetter

# Typst holds the whole layout at once: some 300 bytes a character, and 50 times that for each cell,
# paragraph or line. This leaves room for a trial of the most arms, with short names, in 4 GB.
MAX_LENGTH = 11_000_000
_LINE = 50


def write(report: Report) -> bytes:
    check_length(report)
    content = _content(report, lambda chart: [svg.decode() for svg in paper.pictures(chart, "svg")])
    unusual = _unusual(report)
    if missing := _missing(unusual):
        content = _spelled_out(content, missing)
        content["sections"][-1]["blocks"].append(vars(Text(_message(missing), "notice")))
    try:
        # The system's fonts are used only where needed, so that most PDFs are the same everywhere.
        return typesetter.typeset(content, report.at, system_fonts=bool(unusual))
    except OSError as error:
        raise TrialError(f"The PDF cannot be made: {error}. Try another format.") from None


def check_length(report: Report) -> None:
    """Refuses a report that is too long for a PDF, before any of the work is done."""
    length = sum(len(text) + _LINE * (1 + text.count("\n")) for text in _texts(report) if text)
    if length > MAX_LENGTH:
        raise TrialError(
            f"This report is too long for a PDF: it counts as {length:,} characters, and the limit "
            f"is {MAX_LENGTH:,}. Take it as HTML, Word or Excel, or as of an earlier decision."
        )


def warnings(report: Report) -> list[str]:
    """A message that names the characters that no font here has, if there are any."""
    missing = _missing(_unusual(report))
    return [_message(missing)] if missing else []


def _texts(report: Report) -> Iterator[str]:
    for block in (block for section in report.sections for block in section.blocks):
        if isinstance(block, Table):
            for row in block.rows:
                yield from (row.title, *row.cells, *row.subs, *row.details)
        elif isinstance(block, Heading | Text):
            yield block.text


def _content(report: Report, draw: Callable[[paper.Chart], list[str]]) -> dict[str, Any]:
    def block(item: Block) -> dict[str, Any]:
        if isinstance(item, Chart):
            return {"kind": item.kind, "alt": item.alt, "pictures": draw(item.data)}
        if isinstance(item, Table):
            rows = [asdict(row) | {"breakable": row.breakable} for row in item.rows]
            columns = [*map(asdict, item.columns)]
            return {"kind": item.kind, "columns": columns, "rows": rows, "axis": item.axis}
        return {name: value for name, value in vars(item).items() if name != "sheets"}

    return {
        "title": report.title,
        "short_title": shortened(report.title, 50),
        "subtitle": report.subtitle,
        "mark": report.mark,
        "closed": report.closed,
        "when": figures.moment(report.at),
        "looks": {name: look._asdict() for name, look in LOOKS.items()},
        "sections": [
            {"title": part.title, "new_page": part.new_page, "blocks": [*map(block, part.blocks)]}
            for part in report.sections
        ],
    }


def _clusters(text: str) -> Iterator[str]:
    """Each character with the accents that follow it, since one font must draw them together."""
    start = 0
    for i, char in enumerate(text):
        if i and not unicodedata.category(char).startswith("M"):
            yield text[start:i]
            start = i
    yield text[start:]


def _unusual(report: Report) -> list[str]:
    """The characters that Typst's own fonts lack."""
    text = json.dumps(_content(report, lambda chart: []), ensure_ascii=False)
    others = (cluster for cluster in set(_clusters(text)) if not cluster.isascii())
    return sorted(cluster for cluster in others if not _drawable(cluster, system=False))


def _missing(unusual: list[str]) -> list[str]:
    return [cluster for cluster in unusual if not _drawable(cluster, system=True)]


@lru_cache(maxsize=10_000)
def _drawable(cluster: str, *, system: bool) -> bool:
    """Typst draws a box for a missing character, but refuses to in PDF/A."""
    try:
        typst.compile(
            b"#sys.inputs.text",
            sys_inputs={"text": cluster},
            font_paths=_fonts(system=system),
            pdf_standards=typesetter.STANDARD,
            timestamp=0,
        )
    except typst.TypstError:
        return False
    return True


@cache
def _fonts(*, system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system)


def _spelled_out(content: Any, missing: list[str]) -> Any:
    if isinstance(content, dict):
        return {key: _spelled_out(value, missing) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_spelled_out(value, missing) for value in content]
    if isinstance(content, str) and not content.isascii():
        return "".join(
            code_points(part) if part in missing else part for part in _clusters(content)
        )
    return content


def _message(missing: list[str]) -> str:
    chars = dict.fromkeys(char for cluster in missing for char in cluster if not char.isascii())
    named = [f"{code_points(char)} {unicodedata.name(char, '')}".strip() for char in chars]
    return (
        "No font on the computer that made the PDF has these characters, so it prints their code "
        f"points: {figures.names(named)}. Install a font that has them, such as one of the Noto "
        "family, and start trialapp again."
    )
