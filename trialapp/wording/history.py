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


class Happening(NamedTuple):
    """A record as plain text. ``departure`` names the kind of departure from the plan, if any."""

    record: ev.Record
    what: str
    why: str | None
    departure: str | None


def history(state: State) -> list[Happening]:
    happenings, design = [], state.design
    for record in state.records:
        event = record.event
        what, departure = _describe(state, design, record)
        if isinstance(event, ev.TrialCreated | ev.DesignRevised):
            design = event.design
        happenings.append(Happening(record, what, getattr(event, "reason", None), departure))
    return happenings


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


def _describe(state: State, design: Design, record: ev.Record) -> tuple[str, str | None]:
    match event := record.event:
        case ev.TrialCreated():
            rows = (f"{label}: {value}" for label, value, _ in sentences.design_rows(State(record)))
            return f"Created the trial {event.name}. {'. '.join(rows)}.", None
        case ev.DesignRevised():
            visible = " with outcomes visible" if event.outcomes_visible else ""
            changes = _changes(design, event.design)
            return f"Revised the design{visible}: {changes}.", "Design revised"
        case ev.ArmRegistered():
            return f"Registered {event.arm} ({_dates(event.schedule)}).", None
        case ev.ArmRescheduled():
            visible = " with outcomes visible" if event.outcomes_visible else ""
            what = f"Changed the dates of {event.arm}{visible}: {_dates(event.schedule)}."
            return what, "Dates changed" if event.outcomes_visible else None
        case ev.OutcomesRecorded():
            entry = state.entries[record.position]
            totals = entry_text(state.endpoint, entry)
            return f"Entered outcomes for {entry_owner(entry)}: {totals}.", None
        case ev.OutcomesCorrected():
            return _correction(state, event.supersedes, record.position)
        case ev.PValueSupplied():
            p = results.supplied(event)
            what = f"Supplied the p-value {p} for {event.arm}. Source: {event.source}"
            if event.reason:
                return f"{what} (replaces an earlier p-value)", "P-value corrected"
            return what, "P-value supplied" if state.design.method.test.computed else None
        case ev.ControlChanged():
            since = f" from {event.since}" if event.since else ""
            return f"Made {event.control} the control for new arms{since}.", "Control changed"
        case ev.ArmWithdrawn():
            return f"Withdrew {event.arm}, which had no outcomes.", "Arm withdrawn"
        case ev.ArmsDecided():
            return _decided(state.design, event), "Out of order" if event.passed_over else None
        case ev.BoundAmended():
            after = figures.count(event.after, "decision")
            return (
                f"Amended N from {event.previous:,} to {event.bound:,} after {after}.",
                "N amended",
            )
        case ev.NoteAdded():
            return f"Noted on {event.arm or 'the trial'}: {event.text}", None
        case ev.FileImported():
            return f"Imported the file {event.name} (SHA-256 {event.sha256}).", None
        case ev.ScenarioSaved():
            verb = "Removed" if event.content is None else "Saved"
            return f"{verb} the what-if {event.name}.", None
        case ev.Withheld():
            step = _WITHHELD.get(event.kind or "", "Took a step").format(event.arm)
            return f"{step} (details blinded).", None


def _correction(state: State, *ids: int) -> tuple[str, str | None]:
    old, new = (state.entries[number] for number in ids)
    before, after = (entry_text(state.endpoint, entry) for entry in (old, new))
    which = f"entry {old.id} of {entry_owner(old)}"
    if (old.cohorts, old.missing) == (new.cohorts, new.missing):
        return f"Replaced {which} by the same figures: {after}.", None
    return f"Corrected {which} from {before} to {after}.", "Correction"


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
