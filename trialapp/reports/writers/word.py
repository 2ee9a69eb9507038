"""The report as a Word document, with real headings, styles and tables."""

import io
import zipfile
from collections.abc import Sequence

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Inches, RGBColor
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph

from trialapp.charts import paper
from trialapp.charts.model import shortened
from trialapp.charts.palette import LOOKS
from trialapp.reports.model import Chart, Column, Heading, Report, Table, Text
from trialapp.reports.writers.word_styles import STYLES, TABLE_STYLE, element, prepare
from trialapp.trial import figures

# A longer row may need more than a page, so it is allowed to break.
_UNBROKEN = 1200


def write(report: Report) -> bytes:
    document = docx.Document()
    prepare(document)
    _frame(document, report)
    document.add_heading(report.title, 0)
    document.add_paragraph(report.subtitle, "Subtitle")
    for section in report.sections:
        document.add_heading(section.title, 1).paragraph_format.page_break_before = section.new_page
        for block in section.blocks:
            match block:
                case Heading():
                    document.add_heading(block.text, 2)
                case Text():
                    _styled(document.add_paragraph(block.text), block.style)
                case Table():
                    _table(document, block)
                case Chart():
                    _chart(document, block)
    return _saved(document)


def _styled(paragraph: Paragraph, style: str) -> Paragraph:
    # Setting `style` searches all the styles each time, which is most of the work of a long table.
    paragraph._p.style = STYLES[style].id
    return paragraph


def _frame(document: Document, report: Report) -> None:
    """The file's properties, and the head and foot of every page."""
    about = document.core_properties
    about.title, about.subject = report.title, report.mark
    about.author = about.last_modified_by = "trialapp"
    about.comments, about.language = "", "en-GB"
    about.created = about.modified = report.at
    page = document.sections[0]
    _styled(page.header.paragraphs[0], "closed" if report.closed else "margin").text = report.mark
    foot = _styled(page.footer.paragraphs[0], "margin")
    foot.text = f"{shortened(report.title, 50)}, as of {figures.moment(report.at)}. Page "
    for code, after in (("PAGE", " of "), ("NUMPAGES", "")):
        field = element("fldSimple", instr=code)
        field.append(foot.add_run("1")._r)
        foot._p.append(field)
        foot.add_run(after)


def _table(document: Document, block: Table) -> None:
    table = document.add_table(0, len(block.columns), TABLE_STYLE)
    table.autofit = False
    total = sum(column.width for column in block.columns)
    for drawn, column in zip(table.columns, block.columns, strict=True):
        drawn.width = Inches(paper.WIDTH * column.width / total)
    head = table.add_row()
    _flag(head, "cantSplit", "tblHeader")
    for cell, column in zip(head.cells, block.columns, strict=True):
        _paragraph(cell, column, "head").add_run(column.title)
    for row in block.rows:
        whole = sum(map(len, (*row.cells, *row.details))) < _UNBROKEN
        line = table.add_row()
        _flag(line, *["cantSplit"] * whole)
        for cell, column, value in zip(line.cells, block.columns, row.cells, strict=True):
            paragraph = _paragraph(cell, column, "figure" if column.style == "figure" else "cell")
            _fill(paragraph, column, value)
            if row.details:
                paragraph.paragraph_format.keep_with_next = True
                _unruled(cell, "bottom")
        if row.details:
            _details(table.add_row(), row.details, whole)
    _styled(document.add_paragraph(), "gap")


def _flag(row: _Row, *names: str) -> None:
    row._tr.get_or_add_trPr().extend(element(name) for name in names)


def _unruled(cell: _Cell, side: str) -> None:
    borders = element("tcBorders")
    borders.append(element(side, val="nil"))
    cell._tc.get_or_add_tcPr().append(borders)


def _paragraph(cell: _Cell, column: Column, style: str) -> Paragraph:
    paragraph = _styled(cell.paragraphs[0], style)
    if column.style == "number":
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    return paragraph


def _fill(paragraph: Paragraph, column: Column, value: str) -> None:
    if column.style == "status":
        look = LOOKS[value]
        sign = paragraph.add_run(f"{look.sign}\u00a0")
        sign.font.color.rgb = RGBColor.from_string(look.colour[1:])
        value = value.capitalize()
    run = paragraph.add_run(value)
    if column.style == "strong":
        run.bold = True


def _details(row: _Row, lines: Sequence[str], whole: bool) -> None:
    """One cell across all the columns but the first. `merge` would search the whole table."""
    _flag(row, *["cantSplit"] * whole)
    first, *rest = row.cells
    rest[0].width = sum(cell.width or 0 for cell in rest)  # type: ignore[assignment]
    rest[0]._tc.grid_span = len(rest)
    for cell in rest[1:]:
        row._tr.remove(cell._tc)
    for cell, text in ((first, ""), (rest[0], "\n".join(lines))):
        _styled(cell.paragraphs[0], "detail").add_run(text)
        _unruled(cell, "top")


def _chart(document: Document, chart: Chart) -> None:
    for png in paper.pictures(chart.data, "png"):
        paragraph = document.add_paragraph()
        picture = paragraph.add_run().add_picture(io.BytesIO(png), Inches(paper.WIDTH))
        picture._inline.docPr.set("descr", chart.alt)
    paragraph.paragraph_format.keep_with_next = True


def _saved(document: Document) -> bytes:
    """The file, without the time of writing that a zip archive notes for each part."""
    stamped, plain = io.BytesIO(), io.BytesIO()
    document.save(stamped)
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()
