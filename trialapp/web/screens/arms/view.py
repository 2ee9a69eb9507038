"""The screen's parts, and what a step leaves in view."""

from typing import Any

import streamlit as st

from trialapp.trial import State

ARMS, COUNTS, IMPORT, DESIGN = "Arms", "Enter counts", "Import a file", "Control and design"
_ROUND = "arms:round"


def takes_counts(state: State) -> bool:
    return state.design.has_outcomes and not state.design.method.needs_rows


def first_part(state: State) -> str:
    """An empty trial opens where its data come in."""
    if state.arms or not state.design.has_outcomes:
        return ARMS
    return COUNTS if takes_counts(state) else IMPORT


def part_key(state: State) -> str:
    """It changes once data have come in, so that a second click cannot hold the old part open."""
    return f"arms:part:{state.name}:{st.session_state.get(_ROUND, 0)}"


def arm_key(state: State) -> str:
    return f"arms:arm:{state.name}"


def after_data(state: State) -> dict[str, Any]:
    """For `Form`: the screen opens afresh, at the arm that is next."""
    return {_ROUND: st.session_state.get(_ROUND, 0) + 1, arm_key(state): None}
