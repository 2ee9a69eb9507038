"""The screen's parts, and what a step leaves in view."""

from typing import Any

from trialapp.trial import State

ARMS, COUNTS, IMPORT, DESIGN = "Arms", "Enter counts", "Import a file", "Control and design"


def takes_counts(state: State) -> bool:
    return state.design.has_outcomes and not state.design.method.needs_rows


def first_part(state: State) -> str:
    """An empty trial opens where its data come in."""
    if state.arms or not state.design.has_outcomes:
        return ARMS
    return COUNTS if takes_counts(state) else IMPORT


def part_key(state: State) -> str:
    return f"arms:part:{state.name}"


def arm_key(state: State) -> str:
    return f"arms:arm:{state.name}"


def at_arm(state: State, name: str | None = None) -> dict[str, Any]:
    """The widgets' values that show this arm, or else the one that is next."""
    return {part_key(state): ARMS, arm_key(state): name}
