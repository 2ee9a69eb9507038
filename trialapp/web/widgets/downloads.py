"""A button for a file that is made only once it is asked for."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def download(
    label: str, make: Callable[[], Any], name: str, mime: str = "text/csv", **look: Any
) -> None:
    look.setdefault("icon", ":material/download:")
    st.download_button(label, make, name, mime, on_click="ignore", **look)
