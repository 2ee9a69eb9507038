"""The report as a Word document, with real headings, styles and tables."""

import io
import re
import zipfile
from copy import copy
from itertools import pairwise

import docx
from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Pt, RGBColor
from docx.table import Table as WordTable
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph

from trialapp import figures
from trialapp.charts import paper
from trialapp.charts.model import shortened
from trialapp.charts.palette import LOOKS
from trialapp.charts.paper_text import WIDTH
from trialapp.reports.model import Chart, Column, Heading, Report, Row, Table, Text
from trialapp.reports.writers import word_intervals
from trialapp.reports.writers.word_styles import STYLES, TABLE_STYLE, element, prepare

_MINUS = re.compile(r"(?<![^\s(])-(?=\d)")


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
                    paragraph = _styled(document.add_paragraph(), block.style)
                    if block.label:
                        paragraph.add_run(f"{block.label}: ").bold = True
                    paragraph.add_run(block.text)
                case Table():
                    _table(document, block)
                case Chart():
                    _chart(document, block)
    _keep_signs(document)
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
        drawn.width = Inches(WIDTH * column.width / total)
    head = _new_row(table)
    head._tr.get_or_add_trPr().extend([element("cantSplit"), element("tblHeader")])
    for cell, column in zip(head.cells, block.columns, strict=True):
        _styled(cell.paragraphs[0], "head").add_run(column.title)
        _beneath(cell, column.sub)
        if block.axis and column.style == "interval":
            word_intervals.head(cell.paragraphs[0], block.axis, cell.width)
    for row in block.rows:
        _row(table, block, row)
    _styled(document.add_paragraph(), "gap")


def _row(table: WordTable, block: Table, row: Row) -> None:
    """One of Word's rows each for the title, the cells and the details, with no rule between."""
    cells, lines = list(row.cells), []
    if row.title:
        lines.append(_across(table, cells[0], row.title, "name"))
        cells[0] = ""
    lines.append(_new_row(table))
    subs = row.subs or [""] * len(cells)
    for cell, column, value, sub in zip(lines[-1].cells, block.columns, cells, subs, strict=True):
        _fill(cell.paragraphs[0], column, value)
        _beneath(cell, sub)
        if block.axis and column.style == "interval":
            word_intervals.draw(cell.paragraphs[0], block.axis, row, cell.width)
    if row.details:
        lines.append(_across(table, "", "\n".join(row.details), "detail"))
    for line in lines:
        if not row.breakable:
            line._tr.get_or_add_trPr().append(element("cantSplit"))
    for upper, lower in pairwise(lines):
        _unruled(upper, "bottom")
        _unruled(lower, "top")
        for cell in upper._tr.tc_lst:
            cell.p_lst[0].get_or_add_pPr().keepNext_val = True


def _beneath(cell: _Cell, sub: str) -> None:
    if sub:
        run = cell.paragraphs[0].add_run(f"\n{sub}")
        look = STYLES["detail"]
        run.bold, run.font.size = False, Pt(look.size - 0.5)
        run.font.color.rgb = RGBColor.from_string(look.colour)


def _new_row(table: WordTable) -> _Row:
    row: _Row = table.add_row()  # type: ignore[no-untyped-call]
    return row


def _fill(paragraph: Paragraph, column: Column, value: str) -> None:
    _styled(paragraph, "name" if column.style == "strong" else "cell")
    if column.style == "status":
        look = LOOKS[value]
        sign = paragraph.add_run(f"{look.sign}\u00a0")
        sign.font.color.rgb = RGBColor.from_string(look.colour[1:])
        value = value.capitalize()
    paragraph.add_run(value)


def _across(table: WordTable, first: str, text: str, style: str) -> _Row:
    """A row whose second cell spans the rest. `merge` would search the whole table each time."""
    row = _new_row(table)
    opening, wide, *others = row.cells
    wide.width = Emu(sum(cell.width or 0 for cell in (wide, *others)))
    wide._tc.grid_span = 1 + len(others)
    for cell in others:
        row._tr.remove(cell._tc)
    _styled(opening.paragraphs[0], "cell" if first else style).add_run(first)
    _styled(wide.paragraphs[0], style).add_run(text)
    return row


def _unruled(row: _Row, side: str) -> None:
    for cell in row._tr.tc_lst:
        properties = cell.get_or_add_tcPr()
        if not properties.xpath("w:tcBorders"):
            properties.append(element("tcBorders"))
        properties[-1].append(element(side, val="nil"))


def _chart(document: Document, chart: Chart) -> None:
    for png in paper.pictures(chart.data, "png"):
        paragraph = document.add_paragraph()
        picture = paragraph.add_run().add_picture(io.BytesIO(png), Inches(WIDTH))
        picture._inline.docPr.set("descr", chart.alt)
        for side in ("distL", "distR"):  # LibreOffice's default is not 0
            picture._inline.set(side, "0")
    paragraph.paragraph_format.keep_with_next = True


def _keep_signs(document: Document) -> None:
    """A line may end after a hyphen, which would part a number from its minus sign."""
    for text in document.element.body.xpath(".//w:t[contains(., '-')]"):
        text.text, *numbers = _MINUS.split(text.text)
        for number in reversed(numbers):
            text.set(qn("xml:space"), "preserve")
            text.addnext(following := copy(text))
            text.addnext(element("noBreakHyphen"))
            following.text = number


def _saved(document: Document) -> bytes:
    """The file, without the time of writing that a zip archive notes for each part."""
    stamped, plain = io.BytesIO(), io.BytesIO()
    document.save(stamped)
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()
