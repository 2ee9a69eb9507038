"""A trial in memory. Many steps are tried on it, and then stored together or not at all."""

from datetime import UTC, datetime
from typing import Any

from trialapp.trial.ledger.events import Event, Record
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import setup
from trialapp.trial.rules.data_steps import Command
from trialapp.trial.rules.steps import Steps


class Draft(Steps):
    """``events`` are those taken since the state that it began from."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.events: list[Event] = []

    @classmethod
    def create(cls, name: str, /, **settings: Any) -> "Draft":
        """A new trial, with the keywords of `make_design`."""
        event = setup.create(name, settings)
        draft = cls(State(Record(1, datetime.now(UTC), "", event)))
        draft.events.append(event)
        return draft

    @property
    def state(self) -> State:
        return self._state

    def append(self, *events: Event) -> None:
        """Add events that a command has made from the present state."""
        self._state = self._state.then(events)
        self.events += events

    def _run(self, command: Command) -> State:
        found = command(self._state)
        self.append(*found if isinstance(found, list) else [found])
        return self._state
