"""The committee's page as HTML, built once for each state of a ledger however many read it."""

from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jinja2
import streamlit as st
from markupsafe import Markup

from trialapp.committee import ended, page, running
from trialapp.trial import State
from trialapp.web.widgets import text
from trialapp.wording import sentences

_FOLDER = Path(__file__).parent
STYLE = f"<style>{(_FOLDER / 'page.css').read_text('utf-8')}</style>"

_NAMES = {
    **{name: getattr(page, name) for name in ("ENDED", "RUNNING", "ROOM", "SURE")},
    "TO_RESOLVE": ended.TO_RESOLVE,
    "RUNNING_HEADER": running.HEADER,
    "status": lambda name: Markup(text.status(name)),
    "colour": text.colour,
}
_environment = jinja2.Environment(
    autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
)
_macros: Any = _environment.from_string(
    (_FOLDER / "page.html.jinja").read_text("utf-8"), _NAMES
).module


class Drawn:
    """One state's page. Its parts are HTML."""

    def __init__(self, state: State) -> None:
        self._state, self.page = state, page.page(state)
        self.above = str(_macros.above(state.name, self.page))
        self.below = cache(self._below)

    def _below(self, simulated: str) -> str:
        design = text.table_html(("Setting", "Value", ""), sentences.design_rows(self._state))
        return str(
            _macros.below(self.page, simulated, self._state.design.description, Markup(design))
        )

    @cached_property
    def others(self) -> str:
        return str(_macros.others(ended.table(self._state, self.page.others)))


def drawn(state: State) -> Drawn:
    """Give it the open state only."""
    return _drawn((state.name, state.fingerprint), state)


# The fingerprint is a hash of the whole ledger, so an entry is found only by someone who has just
# been given that very state.
@st.cache_resource(max_entries=32, show_spinner=False)
def _drawn(key: tuple[str, str], _state: State) -> Drawn:
    return Drawn(_state)
