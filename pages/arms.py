"""Register arms, and enter, import and correct their outcomes."""

import streamlit as st

from trialapp.web import context, menu
from trialapp.web.screens.arms import arm_forms, import_panel, outcome_forms, supply_forms
from trialapp.web.widgets import text
from trialapp.wording import alerts

trial = context.editable_trial()
state = trial.state

text.title("Arms and outcomes", trial.name)
panels = {
    "Register an arm": arm_forms.register,
    "Enter outcomes": outcome_forms.enter,
    "Supply a p-value": supply_forms.supply,
    "Import a file": import_panel.import_panel,
    "Correct": outcome_forms.correct,
    "Change an arm": arm_forms.change,
    "Control": arm_forms.control,
    "Design": arm_forms.design,
}
if not state.design.has_outcomes:
    del panels["Enter outcomes"], panels["Correct"]
elif state.design.method.needs_rows:
    del panels["Enter outcomes"]
tabs = st.tabs(list(panels), key="arms:tab", on_change="rerun")
for tab, panel in zip(tabs, panels.values(), strict=True):
    if tab.open:
        with tab:
            panel(trial)

text.heading("Entered so far")
arm_forms.arms_table(state)
if advice := alerts.advice_on_time(state):
    text.caption(f"{advice} That is set under Design, until the first decision.")
if state.design.looks and any(arm.has_data for arm in state.queue):
    menu.link("decide", "Next: take the looks and final analyses that are due")
elif any(arm.has_data for arm in state.queue):
    menu.link("decide", "Next: decide an arm whose data are complete")
elif state.design.method.needs_rows and not state.slots:
    text.caption("Next: import a file with a row for each patient. It registers its arms too.")
elif state.queue:
    text.caption("Next: enter the outcomes of the control and of each arm, or import a file.")
