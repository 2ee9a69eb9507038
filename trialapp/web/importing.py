"""Importing a file: upload or paste it, check how it is read and what will change, and confirm."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from trialapp.errors import TrialError
from trialapp.resources import DATA
from trialapp.store.handle import Trial
from trialapp.tables import changes, limits
from trialapp.tables.contents import Contents
from trialapp.tables.files import read_contents
from trialapp.tables.importing import Mode, enter
from trialapp.tables.opening import EXTENSIONS
from trialapp.tables.reading import Question, without_flags
from trialapp.trial.draft import Draft
from trialapp.trial.state import State
from trialapp.web import forms, import_choices, text
from trialapp.web.import_source import Source, forget, show_error

_SHOWN = 200
_DONE = "Imported the file."
_STALE = (
    "The trial has changed since this screen was drawn, so nothing was imported. Check what will "
    "change now, and confirm again."
)


def import_panel(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "import")
    if st.session_state.get(form.key("confirm")) and form.was_recorded:
        form.finish(_DONE)
    source = _source(state, form)
    if source is None:
        forget()
        return
    try:
        opened = source.open()
        if opened is None:
            return
        table, reading = opened
        reading = import_choices.ask(source, table, reading, state)
        answered = source.answered(
            reading, lambda choices: read_contents(table, choices, state), state.fingerprint
        )
        if answered:
            contents = answered[0]
            order = import_choices.ask_order(source, contents, state)
            if order:
                ordered = replace(answered[1], order=order)
                contents = read_contents(table, ordered, state)
            _confirm(state, form, source, contents)
    except TrialError as error:
        show_error(error)


def _source(state: State, form: forms.Form) -> Source | None:
    ways = ("Upload a file", "Paste cells")
    way = st.radio("From", ways, horizontal=True, key=form.key("way"), label_visibility="collapsed")
    source = None
    if way == ways[0]:
        file = st.file_uploader(
            "A file with a row for each arm, cohort, patient or p-value",
            type=EXTENSIONS,
            max_upload_size=limits.MAX_BYTES // limits.MEGABYTE,
            key=form.key("file"),
        )
        if file:
            source = Source(file.getvalue(), file.name, form.key(file.file_id))
    else:
        with st.form(form.key("pasting"), border=False):
            cells = st.text_area(
                "Cells copied from a spreadsheet, with their headings", key=form.key("cells")
            )
            st.form_submit_button("Read the cells")
        if cells.strip():
            source = Source(
                cells.encode(errors="replace"), "Pasted cells", form.key(f"{hash(cells)}")
            )
    if source is None:
        _templates(state)
    return source


def _templates(state: State) -> None:
    endpoint = state.design.endpoint
    names = {"P-values": "p-values.csv"}
    if state.design.has_outcomes:
        files = {"Arms or cohorts": f"arms-{endpoint}.csv", "Patients": f"patients-{endpoint}.csv"}
        names = files | names
    text.caption(
        "You see how it is read, and what will change, before anything is stored. No patient's "
        "identifier is kept. To start from a template, download one:"
    )
    with st.container(horizontal=True):
        for label, name in names.items():
            data = (DATA / "templates" / name).read_bytes()
            st.download_button(label, data, name, "text/csv", icon=":material/download:")


def _confirm(state: State, form: forms.Form, source: Source, contents: Contents) -> None:
    st.subheader("What is in the file", anchor=False)
    groups = [(f"{group.name} (control)", group) for group in contents.controls]
    groups += [(group.name, group) for group in contents.arms]
    _table(
        ("Arm", "Totals", "Dates"),
        [(name, changes.totals(group), changes.dates(group)) for name, group in groups],
    )
    text.caption(" ".join(contents.notes))
    for warning in contents.warnings:
        text.warning(without_flags(warning))

    st.subheader("What will change", anchor=False)
    mode: Mode | None = None
    reason = None
    draft = Draft(state)
    while True:
        try:
            entered = enter(draft, contents, mode, reason)
        except Question as question:
            if question.choice == "mode":
                mode = source.ask(question)  # type: ignore[assignment]
                if mode == "replace":
                    label = "Reason for the correction (optional)"
                    reason = st.text_input(label, key=source.key("why")).strip() or None
            else:
                text.info(question.text)
                reason = st.text_input("Reason", key=source.key("reason")).strip()
            if not (mode if question.choice == "mode" else reason):
                return
            continue
        if not entered.unchanged or mode:
            break
        text.info(entered.unchanged)
        if not st.toggle("Replace what was imported with this reading", key=source.key("again")):
            return
        mode = "replace"
    if entered.unchanged:
        text.info(entered.unchanged)
        return
    _table(changes.HEADER, changes.rows(state, draft.state, contents.controls, entered.arms))
    for warning in (*entered.warnings, *changes.unrecorded(draft.state, contents)):
        text.warning(warning)

    seen = st.session_state.get(form.key("seen"))
    st.session_state[form.key("seen")] = state.fingerprint

    def steps(current: Draft) -> None:
        if current.state.fingerprint != seen:
            raise TrialError(_STALE)
        enter(current, contents, mode, reason)

    if st.button("Import", type="primary", key=form.key("confirm")):
        form.submit(lambda trial: trial.atomically(steps), _DONE)


def _table(header: tuple[str, ...], rows: Sequence[Sequence[str]]) -> None:
    text.table(header, [(text.strong(name), *cells) for name, *cells in rows[:_SHOWN]])
    if len(rows) > _SHOWN:
        text.caption(f"And {len(rows) - _SHOWN:,} more.")
