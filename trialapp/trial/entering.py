"""The ledger's rules for outcomes and supplied p-values. Each checks a step and returns events."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from trialapp import checks
from trialapp.comparisons.groups import Cohort, make_cohort
from trialapp.errors import TrialError
from trialapp.trial import events as ev
from trialapp.trial.commands import required_reason
from trialapp.trial.evidence import enrolment_span
from trialapp.trial.state import Entry, State


def typed_cohort(state: State, **values: Any) -> Cohort:
    """One set of outcomes, checked against the trial's endpoint."""
    if not state.design.has_outcomes:
        raise TrialError("This trial holds p-values alone, and no outcomes. Supply a p-value.")
    return make_cohort(state.design.endpoint, **values)


def record(
    state: State,
    name: object,
    cohorts: Sequence[Cohort],
    *,
    missing: object = 0,
    comparator: bool = False,
) -> ev.OutcomesRecorded:
    found = state.arm(name).name if comparator else state.find(name)
    if not takes_new_patients(state, found, comparator):
        status = state.arms[found].status
        remedy = " To mend its data, correct an entry." if status == "decided" else ""
        raise TrialError(f"{found!r} is {status} and takes no further outcomes.{remedy}")
    absent = checks.whole("missing", missing)
    if not cohorts and not absent:
        raise TrialError(f"There are no outcomes to record for {found!r}.")
    return ev.OutcomesRecorded(
        arm=found, cohorts=_checked(state, cohorts), missing=absent, comparator=comparator
    )


def current_entry(state: State, entry: object) -> Entry:
    """The entry that this is, or that has this id, provided that it is not superseded."""
    number = checks.whole("The entry", entry.id if isinstance(entry, Entry) else entry, least=1)
    found = state.entries.get(number)
    if found is None or (isinstance(entry, Entry) and entry != found):
        raise TrialError(f"This trial has no entry of outcomes numbered {number}.")
    entries = state.current_entries(found.arm, comparator=found.comparator)
    latest = next(other for other in entries if other.root == found.root)
    if latest.id != number:
        raise TrialError(f"Entry {number} was superseded by entry {latest.id}. Correct that one.")
    return found


def correct(
    state: State, entry: Entry, cohorts: Sequence[Cohort], *, missing: object, reason: object
) -> ev.OutcomesCorrected:
    return ev.OutcomesCorrected(
        arm=entry.arm,
        supersedes=entry.id,
        cohorts=_checked(state, cohorts),
        missing=entry.missing if missing is None else checks.whole("missing", missing),
        reason=required_reason(reason, "A correction"),
    )


def replace(
    state: State,
    name: object,
    cohorts: Sequence[Cohort],
    *,
    missing: int,
    comparator: bool,
    reason: object,
) -> list[ev.Event]:
    """Make these cohorts all of an arm's outcomes, as from a cumulative export.

    Each cohort corrects the entry that covered its day, and later ones become a new entry. So a
    past decision is rechecked on its own patients, and a graduated arm's later patients can serve
    as controls. Returns no events if nothing differs.
    """
    found = state.find(name)
    entries = state.current_entries(found, comparator=comparator)
    if not entries:
        return [record(state, found, cohorts, missing=missing, comparator=comparator)]
    shares: dict[int, list[Cohort]] = {entry.id: [] for entry in entries}
    owner = {cohort.enrolled: entry for entry in reversed(entries) for cohort in entry.cohorts}
    ends = [(enrolment_span(entry.cohorts)[1] or date.max, entry) for entry in entries if entry.n]
    later: list[Cohort] = []
    for cohort in cohorts:
        covering = (entry for end, entry in ends if (cohort.enrolled or end) <= end)
        entry = owner.get(cohort.enrolled) or next(covering, None)
        (shares[entry.id] if entry else later).append(cohort)
    last = entries[-1]
    if not takes_new_patients(state, found, comparator):
        shares[last.id] += later
        later = []
    # Earlier entries keep their counts of missing outcomes, as far as the new total allows.
    absent = {}
    for entry in entries:
        absent[entry.id] = min(entry.missing, missing)
        missing -= absent[entry.id]
    if not later:
        absent[last.id] += missing
    changed = [
        entry
        for entry in entries
        if _in_order(shares[entry.id]) != _in_order(entry.cohorts)
        or absent[entry.id] != entry.missing
    ]
    if not changed and not later:
        return []
    events: list[ev.Event] = [
        correct(state, entry, shares[entry.id], missing=absent[entry.id], reason=reason)
        for entry in changed or [last]
    ]
    if later:
        events.append(record(state, found, later, missing=missing, comparator=comparator))
    return events


def supply_p_value(
    state: State, name: object, p_value: object, source: object, reason: object
) -> ev.PValueSupplied:
    arm = state.arm(name)
    if arm.withdrawn or (arm.decision and not arm.supplied):
        raise TrialError(f"{arm.name!r} is {arm.status}, so it takes no p-value.")
    p, below = checks.p_value("The p-value", p_value)
    return ev.PValueSupplied(
        arm=arm.name,
        p_value=p,
        below=below,
        source=checks.text("The p-value's source", source),
        reason=required_reason(reason, "Replacing a p-value") if arm.supplied else None,
    )


def takes_new_patients(state: State, name: str, comparator: bool = False) -> bool:
    """A graduated arm goes on enrolling, since it may become the control."""
    arm = state.arms.get(name)
    return arm is None or arm.status == "running" or (arm.graduated and not comparator)


def _checked(state: State, cohorts: Sequence[Cohort]) -> tuple[Cohort, ...]:
    return tuple(typed_cohort(state, **asdict(cohort), from_patients=True) for cohort in cohorts)


def _in_order(cohorts: Sequence[Cohort]) -> list[Cohort]:
    return sorted(cohorts, key=lambda c: (c.enrolled or date.min, c.n, c.average, c.sd or 0))
