"""Moving a trial between stores: the export's download, and its restoration."""

import streamlit as st

from trialapp.errors import TrialError
from trialapp.reports import export
from trialapp.store.store import Store
from trialapp.web import context, forms, text


def restore_panel(store: Store) -> None:
    """Take an export, store it as a new trial, and open that."""
    if not store.can_create:
        return
    text.caption(
        "An export is the JSON file from a trial's Reports screen, or from trialapp export. It is "
        "checked, and restored with its whole history."
    )
    with st.form("restore", border=False):
        upload = st.file_uploader("Export file", type="json")
        name = st.text_input("Name here", placeholder="The name that it was exported with")
        if not st.form_submit_button("Restore the trial"):
            return
    if upload is None:
        text.error("Choose the export's file first.")
        return
    try:
        trial = export.restore(store, upload.getvalue(), upload.name, name.strip() or None)
    except TrialError as error:
        text.error(str(error))
        return
    forms.announce(f"Restored {trial.name}. Its history and every decision were checked.")
    context.open_trial(trial.name)
