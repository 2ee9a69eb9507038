"""Scenarios in a trial's ledger. They are open: everyone who reads the trial sees them."""

from dataclasses import dataclass

from pydantic import JsonValue, ValidationError

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.planning.plan import Plan
from trialapp.planning.what_if import VERSION, WhatIf
from trialapp.trial import Draft, Record, State
from trialapp.trial.ledger.events import ScenarioSaved

MAX_SAVED = 30


@dataclass(frozen=True)
class Saved:
    name: str
    record: Record
    content: dict[str, JsonValue]

    def what_if(self) -> WhatIf:
        """Refuses content that this release cannot read."""
        version = self.content.get("version")
        if version != VERSION:
            raise TrialError(
                f"The scenario is stored in format {str(version)[:20]}, and this release of "
                f"trialapp reads format {VERSION}."
            )
        try:
            return WhatIf.model_validate(self.content)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))[:80]
            raise TrialError(f"The scenario is damaged at {place}: {first['msg']}.") from None


def saved_scenarios(state: State) -> list[Saved]:
    """The open scenarios that have not been removed, in the order first saved."""
    found: dict[str, Saved] = {}
    for record in state.records:
        if isinstance(event := record.event, ScenarioSaved) and not event.closed:
            if event.content is None:
                found.pop(checks.name_key(event.name), None)
            else:
                found[checks.name_key(event.name)] = Saved(event.name, record, event.content)
    return list(found.values())


def save(draft: Draft, name: object, what_if: WhatIf, *, replace: bool = False) -> None:
    """Add a scenario that fits the trial; with ``replace``, in place of one of that name."""
    label = checks.name("The scenario's name", name)
    old = _find(draft.state, label)
    if old and not replace:
        raise TrialError(f"A scenario is already called {old.name!r}. Rename this, or replace it.")
    if not old and len(saved_scenarios(draft.state)) >= MAX_SAVED:
        raise TrialError(f"A trial keeps at most {MAX_SAVED} scenarios. Remove one first.")
    Plan(draft.state, what_if).check()
    draft.append(ScenarioSaved(name=label, content=what_if.model_dump(mode="json"), closed=False))


def remove(draft: Draft, name: str) -> None:
    """Take a scenario off the list and out of reports. The ledger keeps what it was."""
    old = _find(draft.state, name)
    if old is None:
        raise TrialError(f"There is no scenario called {name!r}; it may have been removed already.")
    draft.append(ScenarioSaved(name=old.name, content=None, closed=False))


def _find(state: State, name: str) -> Saved | None:
    key = checks.name_key(name)
    return next((s for s in saved_scenarios(state) if checks.name_key(s.name) == key), None)
