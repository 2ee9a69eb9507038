"""An effect's interval, drawn in a cell of a Word table."""

import io

from docx.enum.text import WD_TAB_ALIGNMENT
from docx.shared import Emu, Inches, Length, Pt
from docx.text.paragraph import Paragraph
from matplotlib.figure import Figure

from trialapp.charts.palette import GREY, LOOKS
from trialapp.committee.ended import Axis
from trialapp.reports.model import Row

_MARGINS, _HEIGHT, _GAP = Inches(0.1), 0.3, Pt(2)


def head(paragraph: Paragraph, axis: Axis, cell: Length | None) -> None:
    """Tab stops bring the two labels together at no effect."""
    neutral, stops = round(axis.neutral * _width(cell)), paragraph.paragraph_format.tab_stops
    stops.add_tab_stop(Emu(neutral - _GAP), WD_TAB_ALIGNMENT.RIGHT)
    stops.add_tab_stop(Emu(neutral + _GAP))
    lines = zip(*(side.split("\n") for side in axis.sides), strict=True)
    paragraph.add_run("\n".join(f"\t{left}\t{right}" for left, right in lines)).font.size = Pt(6)


def draw(paragraph: Paragraph, axis: Axis, row: Row, cell: Length | None) -> None:
    figure = Figure((_width(cell).inches, _HEIGHT))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(-1, 1))
    axes.set_axis_off()
    for at, dash in ((axis.neutral, "-"), (axis.margin, "--")):
        if at is not None:
            axes.axvline(at, color=GREY, linewidth=0.6, linestyle=dash)
    if drawn := row.interval:
        colour = LOOKS[row.status].colour
        axes.plot((drawn.low, drawn.high), (0, 0), color=colour, linewidth=1.3)
        axes.plot(drawn.estimate, 0, "s", color=colour, markersize=4.5)
    figure.savefig(png := io.BytesIO(), format="png", dpi=300, metadata={"Software": None})
    picture = paragraph.add_run().add_picture(png, _width(cell))
    picture._inline.docPr.set("descr", "The effect and its interval, as in the cell before")
    for side in ("distL", "distR"):
        picture._inline.set(side, "0")


def _width(cell: Length | None) -> Length:
    return Emu((cell or 0) - _MARGINS)
