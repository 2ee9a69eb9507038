"""Keeping a page that is only read up to date."""

from collections.abc import Callable

import streamlit as st

from trialapp.errors import TrialError
from trialapp.trial import State
from trialapp.web import context

_POLL_SECONDS = 2


def follow(state: State, ready: Callable[[], bool] = bool) -> None:
    """Redraw the page once the ledger has moved on from ``state``, or more of it is ``ready``."""
    drawing = [True]

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if drawing and drawing.pop():  # with the page, which has only just read the ledger
            return
        try:
            moved = context.store().get(state.name).state.fingerprint != state.fingerprint
        except TrialError:
            moved = True
        if moved or ready():
            st.rerun()

    poll()
