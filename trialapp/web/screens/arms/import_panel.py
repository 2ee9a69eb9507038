"""Importing a file: upload or paste it, check how it is read and what will change, and confirm."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from trialapp.errors import TrialError
from trialapp.importing import changes
from trialapp.importing.contents import Contents, read_contents
from trialapp.importing.steps import enter
from trialapp.readers import Question, without_flags
from trialapp.store.handle import Trial
from trialapp.trial import Draft, State
from trialapp.web.screens.arms import view
from trialapp.web.widgets import file_choices, forms, text
from trialapp.web.widgets.file_source import Source, pick, show_error, templates
from trialapp.wording import alerts, sentences

_SHOWN = 200
_DONE = "Imported the file."
_STALE = (
    "The trial has changed since this screen was drawn, so nothing was imported. Check what will "
    "change now, and confirm again."
)


def import_panel(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "import", then=view.after_data(trial.state))
    if st.session_state.get(form.key("confirm")) and form.was_recorded:
        form.finish(_DONE)
    source = pick("A file with a row for each arm, cohort, patient or p-value", form.key)
    if source is None:
        _templates(state)
        return
    try:
        opened = source.open(state)
        if opened is None:
            return
        table, reading = opened
        reading = file_choices.ask(source, table, reading, state)
        answered = source.answered(
            reading, lambda choices: read_contents(table, choices, state), state.fingerprint
        )
        if answered:
            contents = answered[0]
            order = file_choices.ask_order(source, contents, state)
            if order:
                ordered = replace(answered[1], order=order)
                contents = read_contents(table, ordered, state)
            _confirm(state, form, source, contents)
    except TrialError as error:
        show_error(error)


def _templates(state: State) -> None:
    text.caption(
        "You see how it is read, and what will change, before anything is stored. No patient's "
        "identifier is kept. To start from a template, download one:"
    )
    endpoint = state.design.endpoint
    files = {"Arms or cohorts": f"arms-{endpoint}.csv", "Patients": f"patients-{endpoint}.csv"}
    ending = "-looks.csv" if state.design.looks else ".csv"
    templates(files | {"P-values": f"p-values{ending}", "Estimates": f"estimates{ending}"})


def _confirm(state: State, form: forms.Form, source: Source, contents: Contents) -> None:
    st.subheader("What is in the file", anchor=False)
    groups = [(f"{group.name} (control)", group) for group in contents.controls]
    groups += [(group.name, group) for group in contents.arms]
    rows = [(name, changes.totals(contents.endpoint, g), changes.dates(g)) for name, g in groups]
    _table(("Arm", "Totals", "Dates"), rows)
    text.paragraph(sentences.rows(*contents.rows))
    text.caption(" ".join(contents.notes))
    for warning in contents.warnings:
        text.warning(without_flags(warning))

    st.subheader("What will change", anchor=False)
    mode = reason = None
    draft = Draft(state)
    while True:
        try:
            entered = enter(draft, contents, mode, reason)
        except Question as question:
            if question.choice == "mode":
                mode = source.ask(question)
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
    unrecorded = changes.unrecorded(draft.state, contents)
    for warning in (*alerts.of_step(state, draft.state), *entered.warnings, *unrecorded):
        text.warning(warning)
    if stored := changes.stored_rows(state, draft.state):
        text.info(stored)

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
