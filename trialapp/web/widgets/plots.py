"""Plotly figures on screen."""

import plotly.graph_objects as go
import streamlit as st

from trialapp.charts.plotly_base import CONFIG


def show(figure: go.Figure, key: str, alt: str) -> None:
    """``alt`` tells someone who cannot see the chart what it shows."""
    st.plotly_chart(figure, theme=None, config=CONFIG, key=key, alt=alt)
