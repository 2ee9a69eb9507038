"""Each arm with its data and its next step; a meeting's counts; files; the control and design."""

import streamlit as st

from trialapp.web import context
from trialapp.web.screens.arms import design_forms, grid, import_panel, panel, view
from trialapp.web.widgets import text

trial = context.editable_trial()
state = trial.state

text.title("Arms and outcomes", trial.name)
parts = {
    view.ARMS: panel.show,
    view.COUNTS: grid.show,
    view.IMPORT: import_panel.import_panel,
    view.DESIGN: design_forms.show,
}
if not view.takes_counts(state):
    del parts[view.COUNTS]
key = view.part_key(state)
if st.session_state.get(key) not in parts:
    st.session_state[key] = view.first_part(state)
for tab, part in zip(st.tabs(list(parts), key=key, on_change="rerun"), parts.values(), strict=True):
    if tab.open:
        with tab:
            part(trial)
