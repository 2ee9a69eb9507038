"""The ledger's rules for outcomes and supplied p-values. Each checks a step and returns events."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import get_args

from trialapp import checks
from trialapp.endpoints import Cohort, MissingOn
from trialapp.errors import TrialError
from trialapp.trial.ledger import events as ev
from trialapp.trial.ledger.arms import Entry
from trialapp.trial.ledger.state import State


def record(
    state: State,
    name: object,
    cohorts: Sequence[Cohort],
    *,
    missing: object = 0,
    missing_on: MissingOn = (),
    comparator: bool = False,
    overrun: bool = False,
) -> ev.OutcomesRecorded:
    """``overrun`` lets a cumulative export bring patients to a stopped arm. No test uses them."""
    found = state.arm(name).name if comparator else state.find(name)
    if not (takes_new_patients(state, found, comparator) or (overrun and state.arms[found].ending)):
        status = state.arms[found].status
        remedy = " To mend its data, correct an entry." if status == "decided" else ""
        raise TrialError(f"{found!r} is {status} and takes no further outcomes.{remedy}")
    absent = checks.whole("missing", missing)
    if not cohorts and not absent:
        raise TrialError(f"There are no outcomes to record for {found!r}.")
    return ev.OutcomesRecorded(
        arm=found,
        cohorts=_checked(state, cohorts),
        missing=absent,
        missing_on=missing_on,
        comparator=comparator,
    )


def current_entry(state: State, entry: object) -> Entry:
    """The entry that this is, or that has this id, provided that it is not superseded."""
    number = checks.whole("The entry", entry.id if isinstance(entry, Entry) else entry, least=1)
    found = state.entries.get(number)
    if isinstance(entry, Entry):  # it may be from before its arm was renamed
        entry = replace(entry, arm=state.spelling(entry.arm) or entry.arm)
    if found is None or (isinstance(entry, Entry) and entry != found):
        raise TrialError(f"This trial has no entry of outcomes numbered {number}.")
    entries = state.current_entries(found.arm, comparator=found.comparator)
    latest = next(other for other in entries if other.root == found.root)
    if latest.id != number:
        raise TrialError(f"Entry {number} was superseded by entry {latest.id}. Correct that one.")
    return found


def sole_day(entry: Entry) -> date | None:
    """The enrolment date that a corrected total keeps."""
    days = {cohort.enrolled for cohort in entry.cohorts}
    if len(days) > 1:
        raise TrialError(
            f"Entry {entry.id} holds patients of {len(days):,} enrolment dates, which one "
            "total would lose. Import the corrected file as a replacement."
        )
    return next(iter(days), None)


def correct(
    state: State,
    entry: Entry,
    cohorts: Sequence[Cohort],
    *,
    missing: object,
    missing_on: MissingOn = (),
    mixed: bool = False,
    reason: object,
) -> ev.OutcomesCorrected:
    """With ``missing`` None, the entry keeps its patients who have no outcome."""
    return ev.OutcomesCorrected(
        arm=entry.arm,
        supersedes=entry.id,
        cohorts=_checked(state, cohorts),
        missing=entry.missing if missing is None else checks.whole("missing", missing),
        missing_on=entry.missing_on if missing is None else missing_on,
        mixed=mixed,
        reason=checks.reason(reason, "A correction"),
    )


def supply_p_value(
    state: State, name: object, p_value: object, source: object, reason: object, direction: object
) -> ev.PValueSupplied:
    arm = state.arm(name)
    if arm.withdrawn or (arm.ending and arm.analysis.p_source is None):
        raise TrialError(f"{arm.name!r} is {arm.status}, so it takes no p-value.")
    p, below = checks.p_value("The p-value", p_value)
    way = (
        None if direction is None else checks.choice("direction", direction, get_args(ev.Direction))
    )
    return ev.PValueSupplied(
        arm=arm.name,
        p_value=p,
        below=below,
        source=checks.text("The p-value's source", source),
        reason=checks.reason(reason, "Replacing a p-value") if arm.supplied else None,
        direction=way,
    )


def retract_p_value(state: State, name: object, reason: object) -> ev.PValueRetracted:
    arm = state.arm(name)
    if arm.supplied is None:
        raise TrialError(f"{arm.name!r} has no supplied p-value to retract.")
    if arm.ending:
        remedy = "" if arm.stopped else " To mend it, supply the right one."
        raise TrialError(f"{arm.name!r} is decided, so its p-value cannot be retracted.{remedy}")
    return ev.PValueRetracted(arm=arm.name, reason=checks.reason(reason, "Retracting a p-value"))


def takes_new_patients(state: State, name: str, comparator: bool = False) -> bool:
    """A graduated arm goes on enrolling, since it may become the control."""
    arm = state.arms.get(name)
    return arm is None or arm.status == "running" or (arm.graduated and not comparator)


def _checked(state: State, cohorts: Sequence[Cohort]) -> tuple[Cohort, ...]:
    def checked(cohort: Cohort) -> Cohort:
        values = vars(cohort) | (cohort.more or {}) | {"more": None, "skewness": None}
        found = state.endpoint.cohort(values, from_patients=True)
        return found if cohort.skewness is None else replace(found, skewness=cohort.skewness)

    return tuple(map(checked, cohorts))
