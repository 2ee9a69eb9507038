"""The manual's page for committee members."""

import streamlit as st

from trialapp.resources import DOCS

with st.container(width=760):
    st.markdown((DOCS / "committee.md").read_text("utf-8"), anchors=False)
