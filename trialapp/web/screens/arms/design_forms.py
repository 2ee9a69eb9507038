"""Forms for the control and the design."""

from typing import Any

import streamlit as st

from trialapp.store.handle import Trial
from trialapp.trial.ledger.design import SETTINGS
from trialapp.web.widgets import design_fields, forms, text
from trialapp.web.widgets.advice import design_preview
from trialapp.wording import sentences


def show(trial: Trial) -> None:
    with st.expander("Another control for new arms"):
        _control(trial)
    st.subheader("Design", anchor=False)
    _design(trial)


def _control(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "control")
    text.paragraph(
        f"New arms are compared with {state.control}. After a change, arms already registered keep "
        "their control. A graduated arm serves only with the patients entered after its decision."
    )
    known = [*state.controls, *(name for name, arm in state.arms.items() if arm.graduated)]
    with st.form(form.key(), border=False):
        left, right = st.columns(2)
        name: Any = left.selectbox(
            "New control",
            [name for name in dict.fromkeys(known) if name != state.control],
            index=None,
            placeholder="Pick a graduated arm, or type a new treatment's name",
            accept_new_options=True,
            key=form.key("name"),
        )
        with right:
            since = forms.day("From (optional)", form.key("since"))
        reason = st.text_input(
            "Reason for the change", key=form.key("reason"), help="Reports print it."
        )
        if st.form_submit_button("Change the control", type="primary"):
            done = f"{name} is now the control."
            form.submit_with_care(
                lambda t: t.change_control(name, reason=reason, since=since), done
            )


def _design(trial: Trial) -> None:
    state = trial.state
    if state.slots:
        first = "analysis" if state.design.looks else "decision"
        text.info(f"The design is fixed since the first {first}. N is amended under Decide.")
        text.table(("Setting", "Value", ""), sentences.design_rows(state))
        return
    form = forms.Form(trial, "design")
    start = state.design.settings
    settings = design_fields.trial_fields(form.key(), start)
    settings["description"] = st.text_area(
        "Description (optional)", start.get("description", ""), key=form.key("description")
    )
    settings = dict.fromkeys(SETTINGS) | settings | {"description": settings["description"] or None}
    design_preview(form.key(), settings)
    if state.rule.amendments:
        text.warning("A revision sets N afresh, in place of the amendments made so far.")
    if state.has_data:
        text.warning("Outcomes are entered, so a revision needs a reason, and reports mark it.")
    with st.form(form.key(), border=False):
        reason = st.text_input("Reason", key=form.key("reason"))
        if st.form_submit_button("Revise the design", type="primary"):
            done = "Revised the design."
            form.submit_with_care(lambda t: t.revise_design(reason=reason, **settings), done)
