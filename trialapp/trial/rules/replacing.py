"""A cumulative export as corrections to the entries that it covers, and an entry for the rest.

Keeping the two apart lets a past decision be rechecked on its own patients, and a graduated arm's
later patients serve as controls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from trialapp.endpoints import Cohort, MissingOn
from trialapp.trial.ledger.arms import Entry
from trialapp.trial.ledger.events import Event
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import entering


@dataclass
class _Share:
    """The part of an export that falls to one entry."""

    cohorts: list[Cohort] = field(default_factory=list)
    missing_on: list[tuple[date, int]] = field(default_factory=list)
    missing_undated: int = 0

    @property
    def missing(self) -> int:
        return self.missing_undated + sum(count for _, count in self.missing_on)

    @property
    def patients(self) -> int:
        return self.missing + sum(cohort.n for cohort in self.cohorts)

    @property
    def arguments(self) -> dict[str, Any]:
        return {"missing": self.missing, "missing_on": tuple(self.missing_on)}

    def may_mix(self, entry: Entry) -> bool:
        """Whether it has more patients than the entry had, and no dates to show who they are."""
        undated = not all(cohort.enrolled for cohort in (*entry.cohorts, *self.cohorts))
        return (
            undated
            and self.patients > entry.n + entry.missing
            and self.patients - self.missing > entry.n
        )

    def differs_from(self, entry: Entry) -> bool:
        own = (_in_order(self.cohorts), self.missing, tuple(self.missing_on))
        return own != (_in_order(entry.cohorts), entry.missing, entry.missing_on)


def replace(
    state: State,
    name: object,
    cohorts: Sequence[Cohort],
    *,
    missing: int,
    missing_on: MissingOn = (),
    comparator: bool,
    reason: object,
) -> list[Event]:
    """Make these all of an arm's outcomes. Returns no events if nothing differs."""
    found = state.find(name)
    entering.check_takes_totals(state, found)
    entries = state.current_entries(found, comparator=comparator)
    if not entries:
        absent: dict[str, Any] = {"missing": missing, "missing_on": missing_on}
        return [entering.record(state, found, cohorts, **absent, comparator=comparator)]
    grew = sum(c.n for c in cohorts) + missing > sum(e.n + e.missing for e in entries)
    shares = _by_day(entries, cohorts, missing_on)
    # The position of the last decision that may have used these patients.
    last_use = state.last_ending if found in state.controls or state.arms[found].ending else 0
    looked = found in state.controls or (state.arms[found].slot and not last_use)
    if undated := [cohort for cohort in cohorts if not cohort.enrolled]:
        used = state.last_meeting if looked else last_use  # by a decision or by a look
        for at, part in _without_dates(state, entries, undated, used).items():
            shares[at].cohorts += part
    *earlier, later = shares
    # Earlier entries keep their undated counts of missing outcomes, as far as the total allows.
    missing -= sum(count for _, count in missing_on)
    for entry, share in zip(entries, earlier, strict=True):
        share.missing_undated = min(missing, entry.missing_undated)
        missing -= share.missing_undated
    pairs = list(zip(entries, earlier, strict=True))
    is_new = grew and bool(later.cohorts or later.missing_on)
    if not grew:  # nobody is new: these are late outcomes, or patients whose date was mended
        short = [share for entry, share in pairs if share.patients < entry.n + entry.missing]
        own = (short or earlier)[-1]
        own.cohorts += later.cohorts
        own.missing_on = sorted(own.missing_on + later.missing_on)
    (later if is_new else earlier[-1]).missing_undated += missing

    changed = [(entry, share) for entry, share in pairs if share.differs_from(entry)]
    if not changed and not is_new:
        return []
    events: list[Event] = [
        entering.correct(
            state,
            entry,
            share.cohorts,
            **share.arguments,
            mixed=entry.root < last_use and (entry.mixed or (grew and share.may_mix(entry))),
            reason=reason,
        )
        for entry, share in changed or pairs[-1:]
    ]
    if is_new:
        options = {**later.arguments, "comparator": comparator, "overrun": True}
        events.append(entering.record(state, found, later.cohorts, **options))
    return events


def _by_day(entries: list[Entry], cohorts: Sequence[Cohort], missing_on: MissingOn) -> list[_Share]:
    """A share for each entry, with the days that it covered, and a last one for later days."""
    numbered = [(at, entry.days) for at, entry in enumerate(entries) if entry.n or entry.missing_on]
    owner = {day: at for at, days in reversed(numbered) for day in days}
    ends = [(at, max(days, default=date.max)) for at, days in numbered]
    shares = [_Share() for _ in range(len(entries) + 1)]

    def covering(day: date) -> _Share:
        return shares[owner.get(day, next((at for at, end in ends if day <= end), -1))]

    for cohort in cohorts:
        if cohort.enrolled:
            covering(cohort.enrolled).cohorts.append(cohort)
    for day, count in missing_on:
        covering(day).missing_on.append((day, count))
    return shares


def _without_dates(
    state: State, entries: list[Entry], cohorts: list[Cohort], last_use: int
) -> dict[int, list[Cohort]]:
    """Undated patients by their entry's place, or -1 for the new entry.

    Nothing shows which of them are new. So the entries that a decision may have used stay as they
    are, as many of them as the new totals can contain, and the remainder goes to the next.
    """
    undated = ([c for c in entry.cohorts if not c.enrolled] for entry in entries)
    held = {at: part for at, part in enumerate(undated) if part}
    places, endpoint = [*held, -1], state.endpoint
    whole = endpoint.combine(cohorts)
    for count in range(sum(entries[at].root < last_use for at in held), 0, -1):
        kept = {at: held[at] for at in places[:count]}
        part = endpoint.combine(parts := [cohort for own in kept.values() for cohort in own])
        if endpoint.same(whole, part):
            return kept
        if rest := endpoint.remainder(whole, part):
            if state.design.looks:  # the same arm is checked again, on all its patients
                return kept | {places[count]: [endpoint.later_cohort(cohorts, parts, rest)]}
            return kept | {places[count]: [Cohort(**vars(rest))]}
    first = next(iter(held), next((at for at, entry in enumerate(entries) if entry.n), -1))
    return {first: cohorts}


def _in_order(cohorts: Sequence[Cohort]) -> list[Cohort]:
    return sorted(cohorts, key=lambda c: (c.enrolled or date.min, c.n, repr(c)))
