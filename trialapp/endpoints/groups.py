"""The outcomes of a group of patients, checked and pooled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from trialapp import checks
from trialapp.errors import TrialError

# Squares of values up to this size, times any n, stay far inside floating point.
_LARGEST = 1e100
_ROUNDING = 1e-12

# For the days on which patients with no outcome enrolled, in order: the day, and how many did.
MissingOn = tuple[tuple[date, int], ...]


@dataclass(frozen=True)
class Group:
    """``n`` patients with their ``events``, or with their ``mean`` and ``sd`` (None if n is 1)."""

    n: int
    events: int | None = None
    mean: float | None = None
    sd: float | None = None

    @property
    def average(self) -> float:
        """The rate of events, or the mean."""
        return (self.events or 0) / self.n if self.mean is None else self.mean


@dataclass(frozen=True)
class Cohort(Group):
    """A group enrolled on one day, or on days unknown."""

    enrolled: date | None = None


def make_cohort(
    endpoint: str,
    *,
    n: object,
    events: object = None,
    mean: object = None,
    sd: object = None,
    enrolled: object = None,
    from_patients: bool = False,
) -> Cohort:
    """Check one set of outcomes.

    A typed SD of 0 is a slip, but patients who enrolled on one day can share a value, so
    ``from_patients`` allows it.
    """
    size = checks.whole("n", n, least=1)
    day = checks.optional_date("The enrolment date", enrolled)
    if endpoint == "binomial":
        if mean is not None or sd is not None:
            raise TrialError("The endpoint is binomial: give n and events, not a mean or an SD.")
        label = f"events, among n = {size:,} patients,"
        return Cohort(size, events=checks.whole(label, events, most=size), enrolled=day)
    if events is not None:
        raise TrialError("The endpoint is normal: give n, mean and sd, not events.")
    centre = checks.number("mean", mean)
    spread = None
    if size > 1 or sd not in (None, 0):
        floor = {"least" if from_patients else "above": 0}
        spread = checks.number("sd", sd, **floor)
    for label, value in (("mean", centre), ("sd", spread or 0)):
        if abs(value) > _LARGEST:
            raise checks.refusal(label, value, f"at most {_LARGEST:g} in size")
    return Cohort(size, mean=centre, sd=spread if size > 1 else None, enrolled=day)


def pool(groups: Sequence[Group]) -> Group | None:
    """The groups as one, as their patients' own values would give; None for no groups."""
    if not groups:
        return None
    first, n = groups[0], sum(group.n for group in groups)
    if first.events is not None:
        return Group(n, events=sum(group.events or 0 for group in groups))
    if len(groups) == 1:
        return Group(n, mean=first.mean, sd=first.sd)
    # Exact sums, measured from the lowest mean, make the result independent of the groups' order.
    origin = min(group.average for group in groups)
    mean = origin + math.fsum(group.n * (group.average - origin) for group in groups) / n
    squares = math.fsum(
        (group.n - 1) * (group.sd or 0) ** 2 + group.n * (group.average - mean) ** 2
        for group in groups
    )
    return Group(n, mean=mean, sd=math.sqrt(squares / (n - 1)))


def same(one: Group, other: Group) -> bool:
    """Whether two groups are equal but for the rounding of `pool` and `remainder`."""
    slack = _ROUNDING * (abs(one.average) + (one.sd or 0))
    gaps = (one.average - other.average, (one.sd or 0) - (other.sd or 0))
    return (one.n, one.events) == (other.n, other.events) and max(map(abs, gaps)) <= slack


def remainder(whole: Group, part: Group) -> Group | None:
    """The group that pools with ``part`` to give ``whole``, if there can be one."""
    n = whole.n - part.n
    if n < 1:
        return None
    if whole.events is not None:
        events = whole.events - (part.events or 0)
        return Group(n, events=events) if 0 <= events <= n else None
    shift = whole.average - part.average
    squares = (whole.n - 1) * (whole.sd or 0) ** 2 - (part.n - 1) * (part.sd or 0) ** 2
    squares -= shift**2 * part.n * whole.n / n
    sd = math.sqrt(max(squares, 0) / (n - 1)) if n > 1 else None
    rest = Group(n, mean=part.average + shift * whole.n / n, sd=sd)
    return rest if same(whole, pool([part, rest]) or rest) else None
