"""Open a trial, create one, or copy an example."""

import streamlit as st

from trialapp.trial.examples import examples
from trialapp.web import context, text

store = context.store()
text.title("Trials")
for example in examples().values():
    if st.button(example.name):
        if not store.has(example.name):
            store.add(example.draft())
        context.open_trial(example.name)
