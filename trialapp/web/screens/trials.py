"""The parts of the Trials screen."""

from itertools import count

import streamlit as st

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.store.store import Store
from trialapp.trial import Draft, corrections
from trialapp.trial.examples import examples
from trialapp.web import context
from trialapp.web.widgets import design_fields, field_names, forms, text
from trialapp.web.widgets.advice import design_preview

_STARTED = "trial being started"


def show(store: Store, names: list[str]) -> None:
    for name in names:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            if st.button(text.md(name), key=f"open:{name}", icon=":material/folder_open:"):
                context.open_trial(name)
            text.caption(_summary(store, name))


def _summary(store: Store, name: str) -> str:
    try:
        state = store.get(name).open_state
    except TrialError as error:  # one damaged trial must not hide the others
        return field_names.worded(error)
    graduated = sum(arm.graduated for arm in state.arms.values())
    overturned = len(corrections.review(state).overturned)
    marked = f" ({overturned:,} overturned)" if overturned else ""
    return (
        f"{figures.count(len(state.ended), 'arm')} decided{marked}, {graduated:,} graduated, "
        f"{len(state.queue):,} running. Last change {state.records[-1].at:%Y-%m-%d}."
    )


def example_cards(store: Store) -> None:
    for column, example in zip(st.columns(len(examples())), examples().values(), strict=True):
        with column.container(border=True, height="stretch"):
            if st.button(example.name, icon=":material/content_copy:", key=f"copy:{example.name}"):
                numbered = (example.name + (f" {i}" if i > 1 else "") for i in count(1))
                name = _started(example.name) or next(n for n in numbered if not store.has(n))
                _start(store, example.draft(name), example.name, "overview")
            text.caption(example.summary)


def creation_form(store: Store) -> None:
    name = st.text_input("Trial's name", key="new:name")
    settings = design_fields.trial_fields("new")
    design_preview("new", settings)
    if st.button("Create the trial", type="primary"):
        with text.refusals():
            _start(store, Draft.create(name, **settings), name, "arms")
    first = "look or decision" if settings.get("looks") else "decision"
    text.caption(f"The design can be revised until the first {first}.")


def _started(request: str) -> str | None:
    """The trial that this request is already making: a double click cuts the first run short."""
    made: dict[str, str] = st.session_state.get(_STARTED, {})
    return made.get(request)


def _start(store: Store, draft: Draft, request: str, screen: str) -> None:
    again = _started(request) is not None
    st.session_state[_STARTED] = {request: draft.name}
    try:
        store.add(draft)
    except TrialError:
        if not (again and store.has(draft.name)):
            del st.session_state[_STARTED]
            raise
    forms.announce(f"Created {draft.name}.")
    context.open_trial(draft.name, screen)


def forget_start() -> None:
    """Ends a run that started no trial. The same request after it is a new one."""
    st.session_state.pop(_STARTED, None)
