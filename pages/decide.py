"""Decide or stop an arm, amend N, and note what the committee resolved."""

import streamlit as st

from trialapp.trial import levels
from trialapp.web import context
from trialapp.web.screens.decide import amending, decisions, notes, stopping
from trialapp.web.widgets import text

trial = context.editable_trial()
state = trial.state

text.title("Decide", trial.name)
decisions.last_step(state)
with st.container():
    notes.prompt(trial, "decide:tab")
    if warning := levels.budget_warning(state):
        text.warning(warning)

panels = {
    "Next meeting" if state.design.looks else "Next decision": decisions.next_step,
    "Stop an arm": stopping.stop,
    "Amend N": amending.amend,
    notes.TITLE: notes.note,
}
tabs = st.tabs(list(panels), key="decide:tab", on_change="rerun")
for tab, panel in zip(tabs, panels.values(), strict=True):
    if tab.open:
        with tab:
            panel(trial)

if state.ended:
    text.heading("Decisions so far")
    decisions.decisions_table(state)
