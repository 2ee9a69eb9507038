"""The open view of a trial. It has an event only if `OPEN` says so of that very kind."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from trialapp.trial.ledger import events as ev
from trialapp.trial.ledger.state import State, fold


def blind(state: State) -> State:
    """The state folded from records that hold nothing blinded, so nothing made from it can."""
    if state.blinded:
        return state
    view = fold([_open_part(state, record) for record in state.records], state.name)
    view.blinded = True
    return view


def _open_part(state: State, record: ev.Record) -> ev.Record:
    event, position = record.event, record.position
    is_open = OPEN.get(type(event))  # by its exact class, so that no kind inherits an opening
    if is_open is None:  # even its kind or its arm might tell a result
        return replace(record, event=ev.Withheld())
    if is_open(state, event, position):
        return record
    root = state.entries[position].root if isinstance(event, ev.OutcomesCorrected) else None
    return replace(record, event=ev.Withheld(event.kind, getattr(event, "arm", None), root))


def _always(*_: object) -> bool:
    return True


def _has_ended(state: State, name: str) -> bool:
    """A control counts as having ended."""
    return name not in state.arms or state.arms[name].ending is not None


def _entry_is_open(
    state: State, entered: ev.OutcomesRecorded | ev.OutcomesCorrected, position: int
) -> bool:
    """A correction is open, as the decisions that it bears on are, unless it mends a withheld entry
    or brings in new controls."""
    if not _has_ended(state, name := entered.arm):
        return False
    may_be_control = name in state.controls or state.arms[name].graduated
    while position > state.last_analysis:
        event = state.records[position - 1].event
        if not isinstance(event, ev.OutcomesCorrected):
            return False
        if may_be_control and state.entries[position].n > state.entries[event.supersedes].n:
            return False
        position = event.supersedes
    return True


# For each kind of event: whether the open view has this one, given the whole state and the event's
# position. If not, the view has its kind and its arm. Of a kind that is not here it has nothing.
OPEN: dict[type, Callable[[State, Any, int], bool]] = {
    ev.TrialCreated: _always,
    ev.DesignRevised: _always,
    ev.ArmRegistered: _always,
    ev.ArmRescheduled: _always,
    ev.OutcomesRecorded: _entry_is_open,
    ev.OutcomesCorrected: _entry_is_open,
    ev.PValueSupplied: lambda state, event, at: _has_ended(state, event.arm),
    ev.ControlChanged: _always,
    ev.ArmWithdrawn: _always,
    ev.ArmsDecided: _always,
    ev.BoundAmended: _always,
    ev.NoteAdded: _always,
    ev.FileImported: lambda *_: False,  # a small file can be guessed from its hash
    ev.ScenarioSaved: lambda state, event, at: not event.closed,
    ev.Withheld: _always,
}
