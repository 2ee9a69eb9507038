"""The Word document's page and named styles, which its readers can restyle."""

from typing import Any, NamedTuple

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

TABLE_STYLE = "Report Table"

_INK, _GREY, _ACCENT, _ALARM = "1F2933", "52606D", "005A8C", "B3261E"


class Style(NamedTuple):
    """Sizes and spaces are in points."""

    name: str
    size: float
    before: float = 0
    after: float = 0
    colour: str = _INK
    bold: bool = False
    font: str = "Calibri"
    fill: str | None = None

    @property
    def id(self) -> str:
        return self.name.replace(" ", "")


STYLES = {
    "body": Style("Normal", 10.5, after=6),
    "title": Style("Title", 20, after=2, bold=True),
    "subtitle": Style("Subtitle", 10.5, colour=_GREY),
    "section": Style("Heading 1", 14, before=14, after=5, colour=_ACCENT, bold=True),
    "heading": Style("Heading 2", 11.5, before=10, after=4, bold=True),
    "lead": Style("Report Lead", 11, after=6),
    "small": Style("Report Small", 9, after=4, colour=_GREY),
    "notice": Style("Report Notice", 10.5, after=6, fill="FDF3DC"),
    "code": Style("Report Code", 9, after=6, font="Courier New", fill="F3F5F7"),
    "head": Style("Report Table Head", 9, before=2, after=2, colour=_GREY, bold=True),
    "cell": Style("Report Table Text", 9.5, before=2, after=2),
    "name": Style("Report Table Name", 9.5, before=2, after=2, bold=True),
    "detail": Style("Report Table Detail", 8.5, after=2, colour=_GREY),
    "gap": Style("Report Gap", 5),
    "margin": Style("Report Margin", 8.5, colour=_GREY),
    "closed": Style("Report Closed", 10.5, colour=_ALARM, bold=True),
}


def element(name: str, /, **attributes: object) -> Any:
    """An element of Word's own XML, for what python-docx has no property for."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): str(v) for key, v in attributes.items()})


def prepare(document: Document) -> None:
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(18)
    page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    for key, wanted in STYLES.items():
        _paragraph_style(document, key, wanted)
    _table_style(document)
    # The library's template asks for the layout of Word 2010, which opens in compatibility mode.
    for setting in document.settings.element.xpath(
        "//w:compatSetting[@w:name='compatibilityMode']"
    ):
        setting.set(qn("w:val"), "15")
    for language in document.styles.element.xpath("//w:rPrDefault//w:lang"):
        language.set(qn("w:val"), "en-GB")


def _paragraph_style(document: Document, key: str, wanted: Style) -> None:
    styles = document.styles
    if wanted.name in styles:
        style = styles[wanted.name]
        # Its theme font would override the one set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
    else:
        style = styles.add_style(wanted.name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = styles["Normal"]
    if wanted.fill:  # first, since Word insists on the order of a style's parts
        style.element.get_or_add_pPr().append(element("shd", val="clear", fill=wanted.fill))
    font, layout = style.font, style.paragraph_format
    font.name, font.size, font.bold = wanted.font, Pt(wanted.size), wanted.bold
    font.color.rgb = RGBColor.from_string(wanted.colour)
    layout.space_before, layout.space_after = Pt(wanted.before), Pt(wanted.after)
    layout.line_spacing = 1
    if key in ("head", "notice"):
        layout.keep_with_next = True
    if key in ("margin", "closed"):
        layout.alignment = WD_ALIGN_PARAGRAPH.CENTER


def _table_style(document: Document) -> None:
    borders, margins, properties = element("tblBorders"), element("tblCellMar"), element("tblPr")
    borders.extend(
        element(side, val="single", sz=4, color="C4C9D0") for side in ("bottom", "insideH")
    )
    margins.extend(element(side, w=70, type="dxa") for side in ("left", "right"))
    properties.extend([borders, margins])
    document.styles.add_style(TABLE_STYLE, WD_STYLE_TYPE.TABLE).element.append(properties)
