"""The style sheet for the HTML that the app writes."""

from pathlib import Path

import streamlit as st

ICON = Path(__file__).with_name("icon.svg")

_CSS = f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"


def apply() -> None:
    st.html(_CSS)
