"""Every event in plain words, and which of them departed from the plan."""

from typing import NamedTuple

from trialapp import figures
from trialapp.endpoints import Endpoint
from trialapp.trial import Design, Entry, State
from trialapp.trial.evidence import enrolment_span
from trialapp.trial.ledger import events as ev
from trialapp.trial.ledger.design import SETTINGS
from trialapp.wording import results, sentences

_WITHHELD = {
    "outcomes_recorded": "Entered outcomes for {}",
    "outcomes_corrected": "Corrected outcomes for {}",
    "p_value_supplied": "Supplied a p-value for {}",
    "file_imported": "Imported a file",
    "scenario_saved": "Saved a closed what-if",
}
_ALWAYS_DEPARTS: dict[type, str] = {
    ev.DesignRevised: "Design revised",
    ev.ControlChanged: "Control changed",
    ev.ArmWithdrawn: "Arm withdrawn",
    ev.BoundAmended: "N amended",
}


class Happening(NamedTuple):
    """A record as plain text. ``departure`` names the kind of departure from the plan, if any."""

    record: ev.Record
    what: str
    why: str | None
    departure: str | None


def history(state: State) -> list[Happening]:
    return [happening(state, record, departure(state, record)) for record in state.records]


def happening(state: State, record: ev.Record, kind: str | None) -> Happening:
    return Happening(record, _describe(state, record), getattr(record.event, "reason", None), kind)


def departure(state: State, record: ev.Record) -> str | None:
    match event := record.event:
        case ev.ArmRescheduled(outcomes_visible=True):
            return "Dates changed"
        case ev.OutcomesCorrected() if _corrects(state, event):
            return "Correction"
        case ev.PValueSupplied() if event.reason or state.design.method.test.computed:
            return "P-value corrected" if event.reason else "P-value supplied"
        case ev.ArmsDecided() if event.passed_over:
            return "Out of order"
    return _ALWAYS_DEPARTS.get(type(event))


def entry_text(endpoint: Endpoint, entry: Entry) -> str:
    """An entry's totals and dates."""
    days = figures.span(*enrolment_span(entry.cohorts))
    parts = (
        results.group(endpoint, endpoint.pool(entry.cohorts)) or "no outcomes",
        f"enrolled {days}" if days else "",
        f"{entry.missing:,} without an outcome" if entry.missing else "",
    )
    return ", ".join(part for part in parts if part)


def entry_owner(entry: Entry) -> str:
    return f"the comparator of {entry.arm}" if entry.comparator else entry.arm


def _describe(state: State, record: ev.Record) -> str:
    match event := record.event:
        case ev.TrialCreated():
            rows = (f"{label}: {value}" for label, value, _ in sentences.design_rows(State(record)))
            return f"Created the trial {event.name}. {'. '.join(rows)}."
        case ev.DesignRevised():
            visible = " with outcomes visible" if event.outcomes_visible else ""
            earlier = (other.event for other in reversed(state.records[: record.position - 1]))
            last = next(e for e in earlier if isinstance(e, ev.TrialCreated | ev.DesignRevised))
            return f"Revised the design{visible}: {_changes(last.design, event.design)}."
        case ev.ArmRegistered():
            return f"Registered {event.arm} ({_dates(event.schedule)})."
        case ev.ArmRescheduled():
            visible = " with outcomes visible" if event.outcomes_visible else ""
            return f"Changed the dates of {event.arm}{visible}: {_dates(event.schedule)}."
        case ev.OutcomesRecorded():
            new = state.entries[record.position]
            return f"Entered outcomes for {entry_owner(new)}: {entry_text(state.endpoint, new)}."
        case ev.OutcomesCorrected():
            old, new = state.entries[event.supersedes], state.entries[record.position]
            before, after = (entry_text(state.endpoint, entry) for entry in (old, new))
            which = f"entry {old.id} of {entry_owner(old)}"
            if _corrects(state, event):
                return f"Corrected {which} from {before} to {after}."
            return f"Replaced {which} by the same figures: {after}."
        case ev.PValueSupplied():
            p = results.supplied(event)
            again = " (replaces an earlier p-value)" if event.reason else ""
            return f"Supplied the p-value {p} for {event.arm}. Source: {event.source}{again}"
        case ev.ControlChanged():
            since = f" from {event.since}" if event.since else ""
            return f"Made {event.control} the control for new arms{since}."
        case ev.ArmWithdrawn():
            return f"Withdrew {event.arm}, which had no outcomes."
        case ev.ArmsDecided():
            return _decided(state.design, event)
        case ev.BoundAmended():
            after = figures.count(event.after, "decision")
            return f"Amended N from {event.previous:,} to {event.bound:,} after {after}."
        case ev.NoteAdded():
            return f"Noted on {event.arm or 'the trial'}: {event.text}"
        case ev.FileImported():
            return f"Imported the file {event.name} (SHA-256 {event.sha256})."
        case ev.ScenarioSaved():
            return f"{'Removed' if event.content is None else 'Saved'} the what-if {event.name}."
        case ev.Withheld():
            step = _WITHHELD.get(event.kind or "", "Took a step").format(event.arm)
            return f"{step} (details blinded)."


def _corrects(state: State, event: ev.OutcomesCorrected) -> bool:
    old = state.entries[event.supersedes]
    return (old.cohorts, old.missing) != (event.cohorts, event.missing)


def _decided(design: Design, event: ev.ArmsDecided) -> str:
    said = [f"Tested the batch {event.batch}."] if event.batch else []
    for decision in event.decisions:
        said.append(
            f"Decision {decision.order}, {decision.arm}: {decision.recommendation}. "
            + sentences.verdict(design, decision, decision.recommendation)
        )
    if event.passed_over:
        said.append(f"{event.passed_over} was next in the planned order.")
    return " ".join(said)


def _value(design: Design, name: str) -> str:
    value = getattr(design, name)
    if name == "sequence":
        return sentences.sequence_name(value)
    return "none" if value is None else str(value)


def _changes(old: Design, new: Design) -> str:
    changes = [
        "a new description"
        if name == "description"
        else f"{name} from {_value(old, name)} to {_value(new, name)}"
        for name in SETTINGS
        if getattr(old, name) != getattr(new, name)
    ]
    return ", ".join(changes) or "no value changed"


def _dates(schedule: ev.Schedule) -> str:
    return ", ".join(f"{name} {day}" for name, day in schedule if day) or "no dates"
