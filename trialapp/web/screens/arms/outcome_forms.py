"""The form that corrects or strikes out an entry of outcomes."""

from typing import Any

import streamlit as st

from trialapp.endpoints import Cohort, Field
from trialapp.store.handle import Trial
from trialapp.trial import Entry, State
from trialapp.web.widgets import forms, text
from trialapp.wording import history

_MANY_DATES = (
    "This entry holds patients' rows, or many enrolment dates. To correct it, import the corrected "
    "file and choose to replace the arm's outcomes."
)
_AFTER_A_LOOK = " A running arm's looks stand too, and its next one uses the corrected data."


def _outcome_fields(state: State, key: str, start: Cohort | None = None) -> dict[str, Any]:
    fields = (Field("n", "Patients", "Patients with an outcome."), *state.endpoint.fields)
    *columns, last = st.columns(len(fields) + 1)
    values = {}
    for column, (name, label, words) in zip(columns, fields, strict=True):
        explanation = text.md(words.format(state.design.outcome or "the event")) or None
        with column:
            value = start[name] if start else None
            values[name] = forms.number(label, f"{key}:{name}", value=value, help=explanation)
    with last:
        values["enrolled"] = forms.day(
            "Enrolled on (optional)",
            f"{key}:enrolled",
            value=start.enrolled if start else None,
            help="Decides which arms these controls are concurrent with. Undated controls count "
            "for every arm.",
        )
    return values


def _missing_field(key: str, start: int = 0) -> Any:
    with st.expander("If some outcomes are missing", expanded=bool(start)):
        label = "Further patients with no outcome"
        return forms.number(label, key, value=start or None, width=260) or 0


def entries_of(state: State, name: str) -> list[Entry]:
    """Its own and its comparator's."""
    return [*state.current_entries(name), *state.current_entries(name, comparator=True)]


def correct(trial: Trial, name: str) -> None:
    state, form = trial.state, forms.Form(trial, f"correct {name}")
    entries = {entry.id: entry for entry in entries_of(state, name)}
    form.filled_from(list(entries), "mend", "strike")
    titles = {
        i: f"{i}. {history.entry_owner(entry)}: {history.entry_text(state.endpoint, entry)}"
        for i, entry in sorted(entries.items(), reverse=True)
    }
    number = forms.select("Entry", form.key("entry"), titles, max(entries))
    text.caption(
        "Both versions stay in the audit trail. A decision that used the old one stands, and shows "
        "what the corrected data would give." + _AFTER_A_LOOK * bool(state.design.looks)
    )
    cohorts = entries[number].cohorts
    with st.form(form.key(), border=False):
        values = {}
        if len(cohorts) > 1 or entries[number].rows:
            text.info(_MANY_DATES)
        else:
            values = _outcome_fields(state, form.key(str(number)), next(iter(cohorts), None))
            absent = entries[number].missing
            left = _missing_field(form.key(f"missing {number}"), absent)
            values["missing"] = None if left == absent else left
        reason = st.text_input("Reason", key=form.key("reason"), help="Reports print it.")
        with st.container(horizontal=True):
            mend = st.form_submit_button(
                "Record the correction", type="primary", disabled=not values, key=form.key("mend")
            )
            strike = st.form_submit_button(
                "Strike out the entry", disabled=not cohorts, key=form.key("strike")
            )
        if mend:
            done = f"Corrected entry {number}."
            form.submit_with_care(
                lambda t: t.correct_outcomes(number, reason=reason, **values), done
            )
        if strike:
            done = f"Struck out entry {number}."
            form.submit_with_care(lambda t: t.strike_outcomes(number, reason=reason), done)
