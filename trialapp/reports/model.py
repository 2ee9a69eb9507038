"""A report as blocks of plain text and numbers. Each writer escapes the text for its format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from trialapp.charts.forest import Forest
from trialapp.charts.groups import Bars, Survival
from trialapp.charts.model import Timeline, Trajectory
from trialapp.charts.path import Course
from trialapp.committee.ended import Axis, Interval
from trialapp.trial import State

CLOSED_MARK = "CLOSED REPORT: holds blinded outcomes. Not for the steering committee."
OPEN_MARK = "Open report"

Value = str | int | float | date | datetime | None
Style = Literal["text", "strong", "status", "interval"]


@dataclass(frozen=True)
class Sheet:
    """Data for a spreadsheet: one value a cell, and numbers at full precision."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    caption: str = ""


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str
    kind: Literal["heading"] = "heading"


@dataclass(frozen=True)
class Text:
    """A paragraph, which a ``label`` may open. A "notice" is boxed, and "code" is to be copied
    exactly. A spreadsheet has its ``sheets`` too."""

    text: str
    style: Literal["body", "lead", "small", "notice", "code"] = "body"
    label: str = ""
    sheets: Sequence[Sheet] = ()
    kind: Literal["text"] = "text"


@dataclass(frozen=True)
class Column:
    """``width`` is relative to the other columns'. A "status" cell is a key of the palette, and an
    "interval" cell is empty, since its row's is drawn there. ``sub`` stands beneath the title."""

    title: str
    width: float
    style: Style = "text"
    sub: str = ""


@dataclass(frozen=True)
class Row:
    """A ``title`` above the cells and smaller ``details`` beneath span all but the first column.

    If there are ``subs``, each cell has one, as a smaller line of its own.
    """

    cells: Sequence[str]
    details: Sequence[str] = ()
    title: str = ""
    subs: Sequence[str] = ()
    interval: Interval | None = None
    status: str = ""  # whose colour the interval has

    @property
    def breakable(self) -> bool:
        """Whether it might not fit on one page, so that it cannot be kept together."""
        text = "".join((*self.cells, *self.details))
        return len(text) > 1000 or text.count("\n") > 25


@dataclass(frozen=True)
class Table:
    """A table for reading, and the ``sheets`` that stand for it in a spreadsheet."""

    columns: Sequence[Column]
    rows: Sequence[Row]
    sheets: Sequence[Sheet]
    axis: Axis | None = None
    kind: Literal["table"] = "table"


@dataclass(frozen=True)
class Chart:
    """``alt`` tells someone who cannot see the chart what it shows."""

    data: Trajectory | Timeline | Forest | Survival | Bars | Course
    alt: str
    sheets: Sequence[Sheet] = ()
    kind: Literal["chart"] = "chart"


Block = Heading | Text | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    new_page: bool = False


@dataclass(frozen=True, kw_only=True)
class Report:
    """``state`` is all that the report was made from; for an open report it is blinded. Only the
    R check reads ``with_rows``, which a statistician's report may have, and ``no_rows``, which a
    monitor's has."""

    state: State = field(repr=False)
    with_rows: State | None = field(default=None, repr=False)
    no_rows: bool = False
    subtitle: str
    sections: Sequence[Section]

    @property
    def title(self) -> str:
        return self.state.name

    @property
    def closed(self) -> bool:
        return not self.state.blinded

    @property
    def mark(self) -> str:
        """What stands at the head of every page."""
        return CLOSED_MARK if self.closed else OPEN_MARK

    @property
    def at(self) -> datetime:
        """The time of the last event. It dates the file, so that no clock is read."""
        return self.state.records[-1].at.replace(microsecond=0)
