"""A button for a text file that is made only once it is asked for."""

from collections.abc import Callable

import streamlit as st


def download(label: str, make: Callable[[], str], name: str, mime: str = "text/csv") -> None:
    st.download_button(label, make, name, mime, on_click="ignore", icon=":material/download:")
