"""Plain text on screen. Streamlit reads labels and alerts as Markdown; here it is escaped."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from trialapp.charts.palette import INK, LOOKS
from trialapp.errors import TrialError
from trialapp.web.widgets import field_names

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji codes, icons and arrows in text that is already unescaped. A word
# joiner, which has no width, breaks each of them up.
_ACTIVE = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[<>~-])(?=[=>-])", re.IGNORECASE)
_ONE_LINE = re.compile(
    r"\b[np] (=|&lt;|&gt;) [\d,.]*\d|\(SD [\d.,]+\)|\b\d{4}-\d\d-\d\d\b|\b[\d.]+e-\d+"
)
_TAG = re.compile(r"<[^>]*>")
_MEASURED, _WRAPS_AT = 200, 20
_BREADTHS = {"ta-cards": 70, "ta-cards ta-middling": 46}


def md(text: str) -> str:
    """Markdown that shows exactly this text."""
    escaped = _PUNCTUATION.sub(r"\\\g<0>", _ACTIVE.sub("\u2060", text))
    return "  \n".join(line.strip() for line in escaped.split("\n"))


def title(screen: str, trial: str | None = None) -> None:
    """A screen's heading, with the trial's name beneath it."""
    st.title(md(screen), anchor=False)
    if trial:
        st.caption(md(trial))


def heading(text: str, help: str | None = None) -> None:
    st.header(md(text), anchor=False, help=help and md(help))


def paragraph(text: str) -> None:
    st.html(f'<div class="ta-text">{html.escape(text)}</div>')


def caption(text: str) -> None:
    st.caption(md(text))


def error(text: str) -> None:
    st.error(md(text), icon=":material/error:")


def warning(text: str) -> None:
    st.warning(md(text), icon=":material/warning:")


def info(text: str) -> None:
    st.info(md(text), icon=":material/info:")


def success(text: str) -> None:
    st.success(md(text), icon=":material/check_circle:")


class Html(str):
    """Markup made here from escaped text, which `table` takes as it is."""


def colour(status: str) -> str:
    """In CSS. Ink is the text's own colour, which is light on a dark page."""
    return "currentColor" if LOOKS[status].colour == INK else LOOKS[status].colour


def status(name: str) -> Html:
    """A recommendation or a status, with its sign."""
    look = LOOKS[name]
    sign = f'<span style="color:{colour(name)}" aria-hidden="true">{look.sign}</span>'
    return Html(f'<span class="ta-status">{sign} {html.escape(name.capitalize())}</span>')


def strong(text: str) -> Html:
    return Html(f"<strong>{html.escape(text)}</strong>")


def unbroken(text: str) -> Html:
    """A number or a date, kept on one line."""
    return Html(f'<span class="ta-unbroken">{html.escape(text)}</span>')


def _escaped(text: str) -> str:
    """For a table's cell, where a narrow column must not break a figure or a date."""
    return _ONE_LINE.sub(r'<span class="ta-unbroken">\g<0></span>', html.escape(text))


def with_asides(text: str, asides: Iterable[str]) -> Html:
    """Text with smaller lines beneath it."""
    lines = (f'<span class="ta-aside">{_escaped(aside)}</span>' for aside in asides if aside)
    return Html(_escaped(text) + "".join(lines))


def table_html(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Where it would not fit, the style sheet makes each row a card, and labels its cells."""

    def cell(value: object) -> str:
        return value if isinstance(value, Html) else _escaped("" if value is None else str(value))

    titles, cells = list(map(cell, header)), [list(map(cell, row)) for row in rows]
    starts = [f'<td data-label="{_TAG.sub("", title)}">' for title in titles]
    head = "".join(f'<th scope="col">{title}</th>' if title else "<td></td>" for title in titles)
    body = "".join(
        f"<tr>{''.join(f'{start}{one}</td>' for start, one in zip(starts, row, strict=True))}</tr>"
        for row in cells
    )
    return (
        f'<div class="ta-scroll {_breadth(titles, cells)}"><table class="ta-table">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _breadth(titles: Sequence[str], cells: Sequence[Sequence[str]]) -> str:
    """A class for how much room it needs, by the characters that each column wants."""
    wanted = 0
    for title, *column in zip(titles, *cells[:_MEASURED], strict=True):
        lengths = [len(_TAG.sub("", one)) for one in (*_TAG.sub("", title).split(), *column)]
        wanted += 2 + min(max(lengths, default=0), _WRAPS_AT)
    return next((name for name, least in _BREADTHS.items() if wanted > least), "")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table whose cells wrap, and which can be searched, copied and read aloud."""
    st.html(table_html(header, rows))


@contextmanager
def refusals() -> Iterator[None]:
    """Show why what is done inside was refused, and go on after it."""
    try:
        yield
    except TrialError as refusal:
        error(field_names.worded(refusal))
