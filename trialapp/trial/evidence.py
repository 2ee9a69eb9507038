"""Which patients an arm's comparison uses, and which earlier arms share them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from trialapp.endpoints import Cohort, Group, Sample
from trialapp.trial.ledger.arms import Arm, Entry, cohorts_of
from trialapp.trial.ledger.events import Analysis, PValueSupplied, Window
from trialapp.trial.ledger.state import State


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
    control_missing: int
    supplied: PValueSupplied | None

    @property
    def group(self) -> Group | None:
        return self.sample.pooled if self.sample else None

    @property
    def control_group(self) -> Group | None:
        return self.control_sample.pooled if self.control_sample else None

    @property
    def control_enrolled(self) -> Window:
        """When the controls that are used really enrolled."""
        return enrolment_span(self.control_sample.cohorts if self.control_sample else ())


class Source(NamedTuple):
    """Where a running arm's controls will come from, as far as its registration tells."""

    control: str
    window: Window
    own_comparator: bool = False
    control_undated: int = 0


def enrolment_span(cohorts: Iterable[Cohort]) -> Window:
    """The first and the last day of enrolment, where there are any."""
    days = [cohort.enrolled for cohort in cohorts if cohort.enrolled]
    return min(days, default=None), max(days, default=None)


def arm_entries(state: State, arm: Arm, *, comparator: bool = False) -> list[Entry]:
    """The entries that an arm's test uses or used, each as last corrected."""
    return _before_decision(arm, state.current_entries(arm.name, comparator=comparator))


def control_entries(state: State, name: str) -> list[Entry]:
    return [entry for entry in state.current_entries(name) if state.serves_as_control(entry)]


def open_span(state: State, arm: Arm) -> Window:
    """From the arm's opening to its closing; where not registered, its first or last enrolment."""
    days = [day for entry in arm_entries(state, arm) for day in entry.days]
    first, last = min(days, default=None), max(days, default=None)
    return arm.schedule.opened or first, arm.schedule.closed or last


def gather(state: State, arm: Arm, *, stop: bool = False) -> Evidence:
    """An arm's data now. For a decided arm: the entries of that time, as since corrected.

    A ``stop`` with no outcomes of its own draws on no shared controls, and so opens none.
    """
    entries, window = arm_entries(state, arm), control_window(state, open_span(state, arm))
    own = arm_entries(state, arm, comparator=True)
    cohorts, has_own = cohorts_of(entries), any(entry.cohorts for entry in own)
    days: Window = (None, None)
    offered = eligible = own
    if not has_own and (cohorts or not (stop or arm.stopped)):
        offered = _before_decision(arm, state.current_entries(arm.control))
        eligible, days = [entry for entry in offered if state.serves_as_control(entry)], window
    used = [cohort for cohort in cohorts_of(eligible) if within(cohort.enrolled, days)]
    return Evidence(
        arm=arm.name,
        sample=state.endpoint.sample(cohorts) if cohorts else None,
        missing=sum(entry.missing for entry in entries),
        control=arm.control,
        own_comparator=has_own,
        control_sample=state.endpoint.sample(used) if used else None,
        window=window,
        control_left_out=patients(cohorts_of(offered)) - patients(used),
        control_undated=0 if has_own else patients(c for c in used if not c.enrolled),
        control_missing=sum(_missing_within(entry, days) for entry in eligible if entry.missing),
        supplied=arm.supplied,
    )


def control_window(state: State, span: Window) -> Window:
    """The days on which controls count for an arm that was open for this span."""
    return span if state.design.controls == "concurrent" else (None, span[1])


def last_seen(state: State) -> Group | None:
    """The present control's patients in the latest analysis that had some.

    Until an arm has been compared with a graduate, they are those of the graduate's own test.
    """
    for arm in reversed(state.ended):
        if arm.name == state.control:
            return gather(state, arm).group
        if arm.control == state.control and arm.analysis.control_group:
            return gather(state, arm).control_group
    return None


def is_mixed(state: State, arm: Arm) -> bool:
    """Whether an entry that a decision used has since taken in new patients too."""
    own = arm_entries(state, arm, comparator=True)
    controls = own or _before_decision(arm, control_entries(state, arm.control))
    return any(entry.mixed for entry in (*arm_entries(state, arm), *controls))


def lag(state: State, arm: Arm, evidence: Evidence) -> int:
    """As stated, or how many tests back the earliest lies that may share this arm's controls."""
    if arm.lag is not None:
        return min(arm.lag, len(state.slots))
    return overlap(state, [state.arms[slot.arm].analysis for slot in state.slots], evidence)


def overlap(
    state: State, earlier: Sequence[Analysis | Source], later: Analysis | Evidence | Source
) -> int:
    """How far back among the ``earlier`` tests the first lies that may share controls with it."""
    if not state.design.has_outcomes and later.window == (None, None):
        return 0  # nothing is known of the patients; `online_test` without lags does the same
    if state.design.separate_controls and not uses_shared_controls(later):
        return 0
    sharing = (at for at, one in enumerate(earlier) if _share(one, later))
    return len(earlier) - next(sharing, len(earlier))


def uses_shared_controls(used: Analysis | Evidence | Source) -> bool:
    """As far as is known. Of a `Source` it is not."""
    return not (isinstance(used, Source) or used.own_comparator or used.control_group is None)


def within(day: date | None, window: Window) -> bool:
    """An unknown day is within every window."""
    start, end = window
    return day is None or (start or day) <= day <= (end or day)


def patients(cohorts: Iterable[Cohort]) -> int:
    return sum(cohort.n for cohort in cohorts)


def _share(earlier: Analysis | Source, later: Analysis | Evidence | Source) -> bool:
    if earlier.control != later.control:
        return False
    if earlier.control_undated and not later.own_comparator:
        return True
    (start, end), (other_start, other_end) = earlier.window, later.window
    latest_start = max(start or date.min, other_start or date.min)
    return latest_start <= min(end or date.max, other_end or date.max)


def _missing_within(entry: Entry, window: Window) -> int:
    """Those without a day of their own count if any of the entry's patients do."""
    counts = not entry.cohorts or any(within(cohort.enrolled, window) for cohort in entry.cohorts)
    dated = sum(count for day, count in entry.missing_on if within(day, window))
    return dated + counts * entry.missing_undated


def _before_decision(arm: Arm, entries: list[Entry]) -> list[Entry]:
    ending = arm.ending
    return [entry for entry in entries if ending is None or entry.root < ending.record.position]
