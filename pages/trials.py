"""Open a trial, create one, or copy an example."""

import streamlit as st

from trialapp.web import context, moving, text, trial_list

store = context.store()
names = store.names()

text.title("Trials")
if names:
    trial_list.show(store, names)
elif store.can_create:
    text.paragraph(
        "trialapp gives each arm of a platform trial its test level from the earlier decisions "
        "alone, however many arms are still to come. Try an example, or create your own trial."
    )
else:
    text.info("No trial has been shared with you. Ask its statistician for a link.")

if store.can_create:
    text.heading("Examples")
    trial_list.example_cards(store)
    text.heading("New trial")
    with st.expander("Create a trial", expanded=not names, key=f"create:{bool(names)}"):
        trial_list.creation_form(store)
    with st.expander("Restore a trial from an export"):
        moving.restore_panel(store)
    trial_list.forget_start()
