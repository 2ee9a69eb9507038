"""A button for a file that is made only once it is asked for."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from trialapp.spreadsheet import csv_file

_CSV = "text/csv"


def download(
    label: str, make: Callable[[], str | bytes], name: str, mime: str = _CSV, **look: Any
) -> None:
    """CSV that is made as text is saved as Excel needs it."""

    def content() -> str | bytes:
        made = make()
        return csv_file([made]) if mime == _CSV and isinstance(made, str) else made

    look.setdefault("icon", ":material/download:")
    st.download_button(label, content, name, mime, on_click="ignore", **look)
