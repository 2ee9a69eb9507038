"""A trial in memory. Many steps are tried on it, and then stored together or not at all."""

from datetime import UTC, datetime
from typing import Any

from trialapp.trial.ledger.events import Event, Record
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import setup
from trialapp.trial.rules.steps import Command, Steps


class Draft(Steps):
    """``events`` are those taken since the state that it began from."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.events: list[Event] = []

    @classmethod
    def create(cls, name: str, /, **settings: Any) -> "Draft":
        """A new trial, with the keywords of `make_design`."""
        event = setup.create(name, settings)
        draft = cls(State(_record(1, event)))
        draft.events.append(event)
        return draft

    @property
    def state(self) -> State:
        return self._state

    def append(self, *events: Event) -> None:
        """Add events that a command has made from the present state."""
        start = len(self._state.records) + 1
        self._state = self._state.after(_record(i, event) for i, event in enumerate(events, start))
        self.events += events

    def _run(self, command: Command) -> State:
        self.append(command(self._state))
        return self._state


def _record(position: int, event: Event) -> Record:
    return Record(position, datetime.now(UTC), "", event)
