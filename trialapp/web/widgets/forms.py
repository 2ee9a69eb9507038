"""Forms that keep what was typed when a step is refused, and record a double click once."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from trialapp.errors import AlreadyRecorded
from trialapp.store.handle import Trial
from trialapp.trial import Draft
from trialapp.trial.ledger.chain import new_nonce
from trialapp.web.widgets import text
from trialapp.wording import alerts

_OUTCOME, _THEN, _UNDER_WAY = "outcome", "after the step", "step under way"
_CHANGED = (
    "Someone changed this since the form was drawn, so nothing was saved. It now shows what is "
    "stored: make your change again."
)


class Form:
    """One filling-in of a form on a trial.

    Its widgets' keys hold a nonce that is stored with the step. A repeated submission is known by
    it, and a new nonce after the step empties the form. ``then`` is put in the session's state
    after the step.
    """

    def __init__(self, trial: Trial, name: str, then: Mapping[str, Any] | None = None) -> None:
        self._trial, self._slot, self._then = trial, f"nonce:{name}:{trial.name}", then or {}
        self._nonce: str = st.session_state.setdefault(self._slot, new_nonce())

    def key(self, field: str = "form") -> str:
        return f"{self._nonce}:{field}"

    def filled_from(self, stored: object, *buttons: str) -> None:
        """For a form that starts from what is ``stored``. If someone else changes that, it starts
        again, and a press of one of the ``buttons``, by their fields, saves nothing."""
        if st.session_state.setdefault(self.key("start"), stored) != stored:
            pressed = any(st.session_state.get(self.key(button)) for button in buttons)
            if pressed and not self.was_recorded:
                text.error(_CHANGED)
            self._nonce = st.session_state[self._slot] = new_nonce()
            st.session_state[self.key("start")] = stored

    @property
    def was_recorded(self) -> bool:
        """Whether this filling-in is stored already, by a run that a second click cut short."""
        try:
            self._trial.once(self._nonce).atomically(lambda draft: None)
        except AlreadyRecorded:
            return True
        return False

    def submit(self, step: Callable[[Trial], object], done: str) -> None:
        """Take one step and redraw with the message ``done``, or show why it was refused."""
        st.session_state[_UNDER_WAY] = self, done
        with text.refusals():
            with suppress(AlreadyRecorded):
                step(self._trial.once(self._nonce))
            self.finish(done)
        st.session_state.pop(_UNDER_WAY, None)

    def submit_with_care(
        self, step: Callable[[Draft], object], done: str, cautions: Iterable[str] = ()
    ) -> None:
        """As `submit`, but a step that could mislead is first shown, and saved once confirmed.
        It may be several, which are saved together or not at all.

        Call it inside `st.form`, which keeps the box on screen while it is ticked.
        """
        if self.was_recorded:
            self.finish(done)
        if self._is_cleared(step, cautions):
            self.submit(lambda trial: trial.atomically(step), done)

    def button_with_care(
        self, label: str, step: Callable[[Draft], object], done: str, cautions: Iterable[str] = ()
    ) -> None:
        """As `submit_with_care`, for fields in no `st.form`, where Enter saves nothing. Once the
        button is pressed, what stands in the way stays on screen while they are mended."""
        pressed, held = st.button(label, type="primary", key=self.key("save")), self.key("held")
        with st.container():
            if pressed:
                st.session_state[held] = True
                self.submit_with_care(step, done, cautions)
            elif st.session_state.get(held):
                self._is_cleared(step, cautions)

    def _is_cleared(self, step: Callable[[Draft], object], cautions: Iterable[str]) -> bool:
        """Try the step on a draft, and show its refusal or its warnings."""
        with text.refusals():
            before = self._trial.state
            step(draft := Draft(before))
            if not (said := [*cautions, *alerts.of_step(before, draft.state)]):
                st.session_state.pop(self.key("held"), None)
                return True
            for warning in said:
                text.warning(warning)
            key = self.key(f"in spite of {hash((*said, repr(draft.events)))}")
            confirmed = st.checkbox("Save it all the same", key=key)
            text.caption("Nothing is saved yet. To go on, tick the box and press again.")
            return confirmed
        return False

    def finish(self, done: str) -> None:
        """Empty the form, and redraw with the message ``done``."""
        st.session_state[_THEN] = self._then
        announce(done)
        st.session_state[self._slot] = new_nonce()
        st.session_state.pop(_UNDER_WAY, None)
        st.rerun()


def attempt(change: Callable[[], object], done: str) -> None:
    """As `Form.submit`, for a change that is no step of a stored trial."""
    with text.refusals():
        change()
        announce(done)
        st.rerun()


def announce(message: str) -> None:
    """Show a message of success on the next redraw."""
    st.session_state[_OUTCOME] = message


def show_outcome() -> None:
    # A second click can cut a run short once its step is stored. That step may have taken its own
    # form off the screen, so the form is finished here.
    form, done = st.session_state.get(_UNDER_WAY, (None, ""))
    if form and form.was_recorded:
        form.finish(done)
    st.session_state.update(st.session_state.pop(_THEN, {}))
    # The place is always taken, so that what follows does not move and lose its state.
    with st.container():
        if message := st.session_state.pop(_OUTCOME, None):
            st.toast(text.md(message), icon=":material/check_circle:", duration="long")


def number(label: str, key: str, *, value: float | None = None, **options: Any) -> Any:
    """A field for a number: None if blank, and the text itself if it is no number.

    Streamlit's own field rounds or drops what it dislikes. Here the step refuses it by name.
    """
    shown = "" if value is None else f"{value!r}".removesuffix(".0")
    return parse_number(st.text_input(label, shown, key=key, autocomplete="off", **options) or "")


def numbers(label: str, key: str, *, value: Iterable[float | None] = (), **options: Any) -> Any:
    """As `number`, for a list on one line."""
    typed = st.text_input(label, ", ".join(map(str, value)), key=key, **options)
    return (
        list(map(parse_number, re.findall(r"[^\s,;]+", (typed or "").replace(" %", "%")))) or None
    )


def parse_number(typed: str) -> float | str | None:
    typed = typed.strip()
    try:
        value = float(typed.replace("−", "-").replace("_", "?"))
    except ValueError:
        return typed or None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def day(label: str, key: str, *, value: date | None = None, **options: Any) -> Any:
    """A field for a date, as ISO text that the step checks; None if blank."""
    shown = "" if value is None else str(value)
    typed = st.text_input(label, shown, key=key, placeholder="YYYY-MM-DD", **options)
    return (typed or "").strip() or None


def pick(
    widget: Any, label: str, key: str, titles: Mapping[Any, str], start: object, **more: Any
) -> Any:
    """A radio or a drop-down of titled options. Unless ``start`` is one, none begins chosen."""
    index = list(titles).index(start) if start in list(titles) else None
    return widget(label, list(titles), index, titles.__getitem__, key, **more)


radio = partial(pick, st.radio, horizontal=True)
select = partial(pick, st.selectbox)
