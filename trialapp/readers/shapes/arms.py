"""A file with a row for each arm, or for each cohort of an arm."""

from collections.abc import Sequence
from datetime import date
from typing import TypeVar

import numpy as np

from trialapp import checks, endpoints
from trialapp.arrays import Flags, Ints
from trialapp.endpoints import EVENTS, MEASUREMENTS, Cohort, Endpoint
from trialapp.endpoints.cohorts import as_date
from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import is_missing
from trialapp.readers.fields import NO_PATIENTS, Fields
from trialapp.readers.plausibility import whole_file
from trialapp.readers.problems import row_list
from trialapp.readers.roles import own_roles
from trialapp.readers.shapes import ordering
from trialapp.readers.shapes.arm_data import ArmData, given_p
from trialapp.readers.shapes.summaries import read_cohorts, without_patients
from trialapp.readers.shapes.totals import totals
from trialapp.readers.values import dates, numbers
from trialapp.readers.values.directions import directions
from trialapp.readers.values.fractions import fractions

T = TypeVar("T")

_SCHEDULE = {"opened": "opened", "closed": "closed", "analysis": "date"}


def read(fields: Fields) -> tuple[Endpoint, list[ArmData]]:
    """The endpoint, and each arm or control in the file's order."""
    words, kind = ("means", MEASUREMENTS) if "mean" in fields else ("events", EVENTS)
    shown = endpoints.holding(kind)
    endpoint = fields.reading.asked or shown
    if endpoint.holds != kind and not own_roles(endpoint):
        raise TrialError(
            f"{fields.table.name} has {words}, so its endpoint is {shown.name}; the design's "
            f"endpoint or test is {endpoint.name}."
        )
    limits.check_cohorts(fields.table.name, len(fields))
    with fields.checking():
        _skip(fields, without_patients(fields), NO_PATIENTS, "Left out, with no patients")
        _skip(fields, totals(fields), "total", "Skipped as the total of other rows")
        whole_file.examine(fields)
        names, codes = fields.names("arm", required=True)
        if len(names) > 2 * checks.MAX_ARMS:  # nearer the limit, the trial's own rule decides
            raise TrialError(
                f"{fields.table.name} has {len(names):,} arms, and a trial holds at most "
                f"{checks.MAX_ARMS:,}. For more tests, give a file of their p-values."
            )
        enrolled = dates.days(fields, "enrolled")
        supplied = _p_values(fields)
        unsupplied = np.array([p is None for p in supplied])
        cohorts = read_cohorts(fields, "", enrolled, unsupplied)
        comparators = read_cohorts(fields, "control_", enrolled, np.zeros_like(unsupplied))
        days = {
            role: list(map(as_date, dates.days(fields, role).tolist()))
            for role in _SCHEDULE.values()
        }
        batches, ways, shares = fields.batches(), directions(fields), fractions(fields)
        rows: dict[int, list[int]] = {}
        for at, code in enumerate(codes.tolist()):
            rows.setdefault(code, []).append(at)
        rows.pop(-1, None)
        groups = []
        for code, own in rows.items():
            _check_cohorts(fields, own, enrolled, comparators)
            schedule = {key: _one(fields, role, own, days[role]) for key, role in _SCHEDULE.items()}
            groups.append(
                ArmData(
                    name=names[code],
                    cohorts=tuple(filter(None, (cohorts[at] for at in own))),
                    comparator=tuple(filter(None, (comparators[at] for at in own))),
                    dates=_checked(fields, own[0], {k: day for k, day in schedule.items() if day}),
                    p_value=_one(fields, "p_value", own, supplied),
                    direction=_one(fields, "direction", own, ways),
                    fraction=_one(fields, "fraction", own, shares),
                    batch=_one(fields, "batch", own, batches),
                    row=own[0],
                )
            )
    return endpoint, groups


def in_order(fields: Fields, tested: list[ArmData]) -> list[ArmData]:
    """The arms under test by their dates of analysis, or as the user asks."""
    labels, planned = [arm.name for arm in tested], (arm.dates.get("analysis") for arm in tested)
    days = np.array([day.toordinal() if day else dates.NO_DATE for day in planned], dtype=int)
    by_date = ordering.by_date(fields, labels, days, np.array([a.row for a in tested], dtype=int))
    return [tested[place] for place in ordering.as_asked(fields, labels, by_date)]


def _skip(fields: Fields, mask: Flags, reason: str, words: str) -> None:
    if mask.any():
        fields.notes.append(f"{words}: {row_list(fields['arm'].rows[mask])}.")
        fields.leave_out(mask, reason)


def _p_values(fields: Fields) -> list[float | str | None]:
    if "p_value" not in fields:
        return [None] * len(fields)
    values, below = numbers.p_values(fields, required=False)
    blank = map(is_missing, fields["p_value"].head(len(fields)))
    rows = zip(values.tolist(), below.tolist(), blank, strict=True)
    return [None if absent else given_p(p, limit) for p, limit, absent in rows]


def _check_cohorts(
    fields: Fields, own: list[int], enrolled: Ints, comparators: list[Cohort | None]
) -> None:
    seen: dict[int, int] = {}
    for at in own:
        first = seen.setdefault(int(enrolled[at]), at)
        if first != at:
            fields.problems.add(
                fields["arm"],
                [at],
                f"is a duplicate of row {fields['arm'].rows[first]}; an arm's rows add up only "
                "with different dates in a column 'enrolled'",
            )
    for role in ("n", "events", "control_n", "control_events"):
        if role in fields and (column := fields[role]).merged:
            twice = [at for at in own if at - 1 in own and column.rows[at] in column.merged]
            why = "is merged with the row above, and would count twice; give each row its own"
            fields.problems.add(column, twice, why)
    if any(comparators[at] for at in own) and (bare := [at for at in own if not comparators[at]]):
        fields.problems.add(fields["arm"], bare, "lacks the comparator that its other rows have")


def _one(fields: Fields, role: str, own: list[int], values: Sequence[T | None]) -> T | None:
    """The value that an arm's rows agree on, blanks aside."""
    given = [at for at in own if values[at] is not None]
    if others := [at for at in given[1:] if values[at] != values[given[0]]]:
        why = f"differs from row {fields[role].rows[given[0]]}, which is the same arm"
        fields.problems.add(fields[role], others, why)
    return values[given[0]] if given else None


def _checked(fields: Fields, at: int, days: dict[str, date]) -> dict[str, date]:
    for key, day in days.items():
        if day < days.get("opened", day):
            why = f"is before the opening, {days['opened']}"
            fields.problems.add(fields[_SCHEDULE[key]], [at], why)
    return days
