"""The saved plans, as sentences and tables for a report's appendix."""

from dataclasses import dataclass

from trialapp.trial.state import State


@dataclass(frozen=True)
class PlanTable:
    title: str
    header: list[str]
    rows: list[list[str | int | float | None]]


@dataclass(frozen=True)
class SavedPlan:
    name: str
    sentences: list[str]
    tables: list[PlanTable]


def saved_plans(state: State) -> list[SavedPlan]:
    """The open scenarios that were saved for reports. All of it is plain text."""
    return []
