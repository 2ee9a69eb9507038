"""The open view of a trial: without running arms' outcomes or the latest control data."""

from dataclasses import replace

from trialapp.trial.ledger import events as ev
from trialapp.trial.ledger.state import State, fold


def blind(state: State) -> State:
    """The state folded from records that hold nothing blinded, so nothing made from it can."""
    if state.blinded:
        return state
    hidden: set[int] = set()
    records = []
    for record in state.records:
        if _is_blinded(state, record, hidden):
            hidden.add(record.position)
            arm = getattr(record.event, "arm", None)
            corrects = isinstance(record.event, ev.OutcomesCorrected)
            root = state.entries[record.position].root if corrects else None
            record = replace(record, event=ev.Withheld(record.event.kind, arm, root))
        records.append(record)
    view = fold(records, state.name)
    view.blinded = True
    return view


def _is_blinded(state: State, record: ev.Record, hidden: set[int]) -> bool:
    event = record.event
    if isinstance(event, ev.FileImported):
        return True  # a small file can be guessed from its hash
    if isinstance(event, ev.ScenarioSaved):
        return event.closed
    if not isinstance(event, ev.OutcomesRecorded | ev.OutcomesCorrected | ev.PValueSupplied):
        return False
    if event.arm in state.arms and state.arms[event.arm].status != "decided":
        return True
    if isinstance(event, ev.PValueSupplied):
        return False
    since_last_decision = not state.batches or record.position > state.batches[-1]
    if isinstance(event, ev.OutcomesRecorded):
        return since_last_decision
    if event.supersedes in hidden:
        return True
    # A correction is open, as the decisions that it bears on are, unless it brings in new controls.
    old, new = state.entries[event.supersedes], state.entries[record.position]
    may_be_control = event.arm in state.controls or state.arms[event.arm].graduated
    return since_last_decision and may_be_control and new.n > old.n
