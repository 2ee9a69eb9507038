"""What dates of enrolment show: groups that enrolled at different times, and stray dates."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from trialapp.endpoints import Cohort, Method, Sample
from trialapp.endpoints.patients import crossed, joined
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


def share_moves(strata: Iterable[tuple[Days, Days]]) -> bool:
    """Whether the arm's share differs between the months of a stratum in which both enrolled in
    several."""
    from scipy.special import chdtrc

    statistic, df = 0.0, 0
    for own, other in (map(_by_month, pair) for pair in strata):
        if min(len(own), len(other)) > 1:
            both, share = own + other, own.total() / (own.total() + other.total())
            squares = sum((own[month] - share * n) ** 2 / n for month, n in both.items())
            statistic, df = statistic + squares / (share * (1 - share)), df + len(both) - 1
    return bool(df and chdtrc(df, statistic) < 0.001)


def by_stratum(method: Method, arm: Sample, control: Sample) -> list[tuple[Days, Days]]:
    """Both groups' days, in each of the test's strata by time that has both.

    Beside those so named, a column is one of time if its values follow one another.
    """
    pairs = [(patients_by_day(arm.cohorts), patients_by_day(control.cohorts))]
    if method.strata and arm.patients and control.patients:
        rows = joined([arm.patients, control.patients])
        in_arm = (np.arange(len(rows)) < len(arm.patients))[rows.enrolled > 0]
        rows = rows.take(rows.enrolled > 0)
        days, columns = rows.enrolled, []
        for name in (name for name in method.strata if name in rows.columns):
            codes = crossed([rows.columns[name].data], len(rows))
            changes = np.count_nonzero(np.diff(codes[np.lexsort([codes, days])]))
            columns += [codes] * bool(name in method.timed or changes == codes.max(initial=0))
        strata = crossed(columns, len(rows))
        pairs = [(Counter(), Counter()) for _ in range(strata.max(initial=-1) + 1)]
        cells = zip(
            strata.tolist(), in_arm.tolist(), days.tolist(), rows.weights.tolist(), strict=True
        )
        for stratum, own, day, weight in cells:
            pairs[stratum][not own][date.fromordinal(day)] += weight
    return [pair for pair in pairs if all(pair)]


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
