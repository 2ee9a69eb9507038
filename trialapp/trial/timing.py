"""What dates of enrolment show: groups that enrolled at different times, and stray dates."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from trialapp.endpoints import Cohort
from trialapp.trial.ledger.arms import Entry
from trialapp.trial.ledger.events import Schedule

STRAY_DAYS = 180
_DAYS_APART = 30

Days = Counter[date]


def patients_by_day(cohorts: Iterable[Cohort]) -> Days:
    days: Days = Counter()
    for cohort in cohorts:
        if cohort.enrolled:
            days[cohort.enrolled] += cohort.n
    return days


def days_later(arm: Days, control: Days) -> float | None:
    """How much later the arm enrolled on average, if that is over 30 days and 3 standard errors."""
    (mean, variance), (control_mean, control_variance) = _mean_day(arm), _mean_day(control)
    gap = mean - control_mean
    return gap if abs(gap) > max(_DAYS_APART, 3 * math.sqrt(variance + control_variance)) else None


def share_moves(arm: Days, control: Days) -> bool:
    """Whether both enrolled in several months, and the arm's share differs between the months."""
    from scipy.special import chdtrc

    own, other = _by_month(arm), _by_month(control)
    if min(len(own), len(other)) < 2:
        return False
    both, share = own + other, own.total() / (own.total() + other.total())
    squares = sum((own[month] - share * n) ** 2 / n for month, n in both.items())
    return bool(chdtrc(len(both) - 1, squares / (share * (1 - share))) < 0.001)


def stray_days(entries: Sequence[Entry], schedule: Schedule) -> Days:
    """The patients, a tenth at most, who lie far from the rest at an end that is not registered."""
    days = patients_by_day(cohort for entry in entries for cohort in entry.cohorts)
    for entry in entries:
        days.update(dict(entry.missing_on))
    found: Days = Counter()
    for registered, backwards in ((schedule.opened, False), (schedule.closed, True)):
        if not registered:
            found += _outliers(days, sorted(days, reverse=backwards))
    return found


def _outliers(days: Days, in_order: list[date]) -> Days:
    passed, end, most = 0, 0, days.total() / 10
    for at in range(1, len(in_order)):
        passed += days[in_order[at - 1]]
        if passed > most:
            break
        if abs(in_order[at] - in_order[at - 1]).days > STRAY_DAYS:
            end = at
    return Counter({day: days[day] for day in in_order[:end]})


def _mean_day(days: Days) -> tuple[float, float]:
    """The mean, and its squared standard error."""
    total = days.total()
    mean = sum(n * day.toordinal() for day, n in days.items()) / total
    squares = sum(n * (day.toordinal() - mean) ** 2 for day, n in days.items())
    return mean, squares / max(total - 1, 1) / total


def _by_month(days: Days) -> Counter[tuple[int, int]]:
    months: Counter[tuple[int, int]] = Counter()
    for day, n in days.items():
        months[day.year, day.month] += n
    return months
