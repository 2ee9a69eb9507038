"""Which patients an arm's comparison uses, and which earlier arms share them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from trialapp.endpoints import Cohort, Group, Sample
from trialapp.trial.ledger.events import Analysis, PValueSupplied
from trialapp.trial.ledger.state import Arm, Entry, State, cohorts_of

Window = tuple[date | None, date | None]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """The data for one arm's test, whole: pooling is the test's choice.

    ``window`` is the span of control enrolment that counts.
    """

    arm: str
    sample: Sample | None
    missing: int
    control: str
    own_comparator: bool
    control_sample: Sample | None
    window: Window
    control_left_out: int
    control_undated: int
    supplied: PValueSupplied | None
    warnings: tuple[str, ...]

    @property
    def group(self) -> Group | None:
        return self.sample.pooled if self.sample else None

    @property
    def control_group(self) -> Group | None:
        return self.control_sample.pooled if self.control_sample else None


def enrolment_span(cohorts: Iterable[Cohort]) -> Window:
    """The first and the last day of enrolment, where there are any."""
    days = [cohort.enrolled for cohort in cohorts if cohort.enrolled]
    return min(days, default=None), max(days, default=None)


def arm_entries(state: State, arm: Arm, *, comparator: bool = False) -> list[Entry]:
    """The entries that an arm's test uses or used, each as last corrected."""
    return _before_decision(arm, state.current_entries(arm.name, comparator=comparator))


def control_entries(state: State, name: str) -> list[Entry]:
    """The entries that can serve as controls. A graduated arm's tested patients cannot: they
    were selected for doing well."""
    entries = state.current_entries(name)
    tested = state.arms[name].ending if name in state.arms else None
    return [entry for entry in entries if tested is None or entry.root > tested.record.position]


def open_span(state: State, arm: Arm) -> Window:
    """From the arm's opening to its closing; where not registered, its first or last enrolment."""
    days = [day for entry in arm_entries(state, arm) for day in entry.days]
    first, last = min(days, default=None), max(days, default=None)
    return arm.schedule.opened or first, arm.schedule.closed or last


def gather(state: State, arm: Arm) -> Evidence:
    """An arm's data now. For a decided arm: the entries of that time, as since corrected."""
    entries = arm_entries(state, arm)
    cohorts, span = cohorts_of(entries), open_span(state, arm)
    window = span if state.design.controls == "concurrent" else (None, span[1])
    own = cohorts_of(arm_entries(state, arm, comparator=True))
    used, offered = own, own
    if not own:
        offered = cohorts_of(_before_decision(arm, state.current_entries(arm.control)))
        eligible = cohorts_of(_before_decision(arm, control_entries(state, arm.control)))
        used = [cohort for cohort in eligible if _within(cohort, window)]
    undated = 0 if own else _patients(cohort for cohort in used if not cohort.enrolled)
    missing = sum(entry.missing for entry in entries)

    warnings = []
    if undated and (window != (None, None) or undated < _patients(used)):
        warnings.append(
            f"{undated:,} control patients have no enrolment date, so they count for every arm."
        )
    if cohorts and not own and span == (None, None) and undated < _patients(used):
        warnings.append("The arm has no dates, so every control patient counts as concurrent.")
    if outside := _patients(cohort for cohort in cohorts if not _within(cohort, span)):
        warnings.append(
            f"{outside:,} of the arm's patients enrolled outside its registered dates. They are "
            "used, but the controls follow the registered dates."
        )
    if arm.outdated:
        warnings.append("The arm's outcomes have changed since its p-value was supplied.")
    if missing:
        warnings.append(f"{missing:,} of the arm's patients have no outcome and are left out.")
    return Evidence(
        arm=arm.name,
        sample=state.endpoint.sample(cohorts) if cohorts else None,
        missing=missing,
        control=arm.control,
        own_comparator=bool(own),
        control_sample=state.endpoint.sample(used) if used else None,
        window=window,
        control_left_out=_patients(offered) - _patients(used),
        control_undated=undated,
        supplied=arm.supplied,
        warnings=tuple(warnings),
    )


def is_mixed(state: State, arm: Arm) -> bool:
    """Whether an entry that a decision used has since taken in new patients too."""
    own = arm_entries(state, arm, comparator=True)
    controls = own or _before_decision(arm, control_entries(state, arm.control))
    return any(entry.mixed for entry in (*arm_entries(state, arm), *controls))


def lag(state: State, arm: Arm, evidence: Evidence) -> int:
    """How many tests back the earliest decided arm lies that may share this arm's controls."""
    if arm.lag is not None:
        return min(arm.lag, len(state.slots))
    if not state.design.has_outcomes and evidence.window == (None, None):
        return 0  # nothing is known of the patients; `online_test` without lags does the same
    sharing = (s.order for s in state.slots if _share(state.arms[s.arm].analysis, evidence))
    upcoming = len(state.slots) + 1
    return upcoming - next(sharing, upcoming)


def _share(earlier: Analysis, evidence: Evidence) -> bool:
    if earlier.control != evidence.control:
        return False
    if earlier.control_undated and not evidence.own_comparator:
        return True
    (start, end), (other_start, other_end) = earlier.window, evidence.window
    latest_start = max(start or date.min, other_start or date.min)
    return latest_start <= min(end or date.max, other_end or date.max)


def _before_decision(arm: Arm, entries: list[Entry]) -> list[Entry]:
    ending = arm.ending
    return [entry for entry in entries if ending is None or entry.root < ending.record.position]


def _within(cohort: Cohort, window: Window) -> bool:
    day, (start, end) = cohort.enrolled, window
    return day is None or (start or day) <= day <= (end or day)


def _patients(cohorts: Iterable[Cohort]) -> int:
    return sum(cohort.n for cohort in cohorts)
