"""Moving a trial between stores: the export's download, and its restoration."""

import streamlit as st

from trialapp.readers.limits import MAX_BYTES, MEGABYTE
from trialapp.reports import files
from trialapp.store import export
from trialapp.store.handle import Trial
from trialapp.store.store import Store
from trialapp.web import context
from trialapp.web.widgets import forms, text
from trialapp.web.widgets.downloads import download


def restore_panel(store: Store) -> None:
    """Take an export, store it as a new trial, and open that."""
    if not store.can_create:
        return
    text.caption(
        "An export is the JSON file from a trial's Reports screen, or from trialapp export. It is "
        "checked, and restored with its whole history."
    )
    with st.form("restore", border=False):
        upload = st.file_uploader("Export file", type="json", max_upload_size=MAX_BYTES // MEGABYTE)
        name = st.text_input("Name here", placeholder="The name that it was exported with")
        if not st.form_submit_button("Restore the trial"):
            return
    if upload is None:
        text.error("Choose the export's file first.")
        return
    with text.refusals():
        trial = export.restore(store, upload.getvalue(), upload.name, name.strip() or None)
        forms.announce(f"Restored {trial.name}. Its history and every decision were checked.")
        context.open_trial(trial.name)


def export_panel(trial: Trial) -> None:
    """The whole ledger's download, for the trial's statisticians."""
    if not trial.can_edit:
        return
    text.heading("Move or back up this trial")
    text.caption(
        "The export is the whole ledger as it stands now, blinded outcomes and any patients' rows "
        "included, so keep it from the committee. Restore it on the Trials screen, or with "
        "trialapp import."
    )
    name, make = files.file_name(trial.name, "export", extension="json"), export.export_bytes
    look = {"mime": "application/json", "icon": ":material/archive:"}
    download("Download the export", lambda: make(trial), name, **look)
