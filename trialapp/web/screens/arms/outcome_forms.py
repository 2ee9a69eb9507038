"""Forms for outcomes, their corrections and supplied p-values."""

from typing import Any

import streamlit as st

from trialapp.endpoints import Cohort, Field
from trialapp.store.handle import Trial
from trialapp.trial import State
from trialapp.trial.rules import entering
from trialapp.trial.rules.steps import Steps
from trialapp.web.widgets import forms, text
from trialapp.wording import history, results, sentences

_DIRECTIONS = {"better": "The arm did better", "worse": "The arm did worse"}
_MANY_DATES = (
    "This entry holds patients of many enrolment dates. To correct it, import the corrected file "
    "and choose to replace the arm's outcomes."
)


def _outcome_fields(state: State, key: str, start: Cohort | None = None) -> dict[str, Any]:
    fields = (Field("n", "Patients (n)", "Patients with an outcome."), *state.endpoint.fields)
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


def enter(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "enter")
    names = dict.fromkeys([*state.controls, *state.arms])
    with st.form(form.key(), border=False):
        arm: Any = st.selectbox(
            "Arm or control",
            [name for name in names if entering.takes_new_patients(state, name)],
            index=None,
            key=form.key("arm"),
        )
        values = _outcome_fields(state, form.key())
        comparator = st.checkbox(
            "These patients are that arm's own comparator",
            key=form.key("comparator"),
            help="For an arm with a control group of its own, used in place of the shared control.",
        )
        values["missing"] = _missing_field(form.key("missing"))
        text.caption("Entries add up: enter only patients who have not been entered before.")
        if st.form_submit_button("Record the outcomes", type="primary"):
            record = Steps.record_comparator if comparator else Steps.record_outcomes
            whose = f"the comparator of {arm}" if comparator else arm
            done = f"Recorded outcomes for {whose}."
            form.submit_with_care(lambda t: record(t, arm, **values), done)


def correct(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "correct")
    entries = {
        entry.id: entry
        for name in dict.fromkeys([*state.controls, *state.arms])
        for comparator in (False, True)
        for entry in state.current_entries(name, comparator=comparator)
    }
    if not entries:
        text.info("No outcomes have been entered, so there is nothing to correct.")
        return
    titles = {
        i: f"{i}. {history.entry_owner(entry)}: {history.entry_text(state.endpoint, entry)}"
        for i, entry in sorted(entries.items(), reverse=True)
    }
    number = forms.select("Entry", form.key("entry"), titles, None)
    text.caption(
        "Both versions stay in the audit trail. A decision that used the old one stands, and shows "
        "what the corrected data would give."
    )
    if number is None:
        return
    cohorts = entries[number].cohorts
    with st.form(form.key(), border=False):
        values = {}
        if len(cohorts) > 1:
            text.info(_MANY_DATES)
        else:
            values = _outcome_fields(state, form.key(str(number)), next(iter(cohorts), None))
            absent = entries[number].missing
            left = _missing_field(form.key(f"missing {number}"), absent)
            values["missing"] = None if left == absent else left
        reason = st.text_input("Reason", key=form.key("reason"), help="Reports print it.")
        with st.container(horizontal=True):
            mend = st.form_submit_button(
                "Record the correction", type="primary", disabled=not values
            )
            strike = st.form_submit_button("Strike out the entry", disabled=not cohorts)
        if mend:
            done = f"Corrected entry {number}."
            form.submit_with_care(
                lambda t: t.correct_outcomes(number, reason=reason, **values), done
            )
        if strike:
            done = f"Struck out entry {number}."
            form.submit_with_care(lambda t: t.strike_outcomes(number, reason=reason), done)


def supply(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "supply")
    arms = {
        name: arm
        for name, arm in state.arms.items()
        if arm.status == "running" or (arm.supplied and not arm.stopped)
    }
    if not arms:
        text.info("Register an arm first.")
        return
    sided = "two-sided" if state.design.sided == 2 else "one-sided"
    text.paragraph(
        f"Your own p-value, from an adjusted or a survival model. It must be {sided}, as this "
        f"trial's tests are.\n{sentences.hypothesis(state.design)}"
    )
    name = st.selectbox("Arm", arms, index=None, key=form.key("arm")) or ""
    with st.form(form.key(), border=False):
        left, right = st.columns([1, 2])
        p = left.text_input(f"P-value ({sided})", placeholder="0.003 or <0.001", key=form.key("p"))
        source = right.text_input(
            "Source", placeholder="the model and who ran it", key=form.key("by")
        )
        direction = forms.radio(
            "Which way does that analysis point? (optional)",
            form.key("direction"),
            _DIRECTIONS,
            None,
            help="Without it the direction is taken from the crude totals, which can mislead.",
        )
        reason, old = None, arms[name].supplied if name else None
        if old:
            text.caption(f"{name} has a p-value already: {results.supplied(old)}.")
            reason = st.text_input("Reason for replacing or retracting it", key=form.key("reason"))
        with st.container(horizontal=True):
            record = st.form_submit_button("Record the p-value", type="primary")
            retract = old and not arms[name].ending and st.form_submit_button("Retract the p-value")
        if record:
            given = {"source": source, "direction": direction, "reason": reason}
            done = f"Recorded the p-value of {name}."
            form.submit_with_care(lambda t: t.supply_p_value(name, p, **given), done)
        if retract:
            done = f"Retracted the p-value of {name}."
            form.submit(lambda t: t.retract_p_value(name, reason=reason), done)
