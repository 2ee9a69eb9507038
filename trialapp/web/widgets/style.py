"""The style sheet for the HTML that `text` writes."""

from pathlib import Path

import streamlit as st

ICON = Path(__file__).with_name("icon.svg")

_CSS = """<style>
[data-testid="stMainBlockContainer"] { padding-top: 2.5rem; max-width: 76rem; }
[data-testid="stCaptionContainer"] { opacity: 1; color: #52606d; }
.ta-scroll { overflow-x: auto; }
.ta-table { border-collapse: collapse; width: 100%; font-size: 0.95rem; }
.ta-table th { text-align: left; font-weight: 600; color: #52606d; font-size: 0.85rem; }
.ta-table th, .ta-table td {
  padding: 0.4rem 0.9rem 0.4rem 0; border-bottom: 1px solid #e5e7eb; vertical-align: top;
}
.ta-table td { overflow-wrap: break-word; max-width: 46rem; white-space: pre-line; }
.ta-status { white-space: nowrap; font-weight: 600; }
.ta-table td strong { display: inline-block; min-width: 4.5rem; }
.ta-unbroken { white-space: nowrap; }
.ta-aside { display: block; color: #52606d; font-size: 0.88rem; margin-top: 0.15rem; }
.ta-stacking { container-type: inline-size; }
@container (max-width: 40rem) {
  .ta-stacking thead { display: none; }
  .ta-stacking tr { display: block; padding: 0.4rem 0; border-bottom: 1px solid #e5e7eb; }
  .ta-stacking .ta-table td { display: inline-block; border: 0; padding: 0 0.9rem 0 0; }
  .ta-stacking .ta-table td:last-child { display: block; }
}
.ta-text { white-space: pre-line; overflow-wrap: anywhere; }
</style>"""


def apply() -> None:
    st.html(_CSS)
