"""A file with a row for each patient, reduced to cohorts by arm and date of enrolment."""

import math
import re
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp import checks
from trialapp.comparisons.groups import Cohort
from trialapp.errors import TrialError
from trialapp.online.kernels import Floats, Ints
from trialapp.tables import dates, ordering
from trialapp.tables.cells import Column, flags
from trialapp.tables.contents import ArmData, Contents, make_contents, set_controls_apart
from trialapp.tables.fields import Fields
from trialapp.tables.outcomes import read_outcomes
from trialapp.tables.reading import listed, quoted
from trialapp.trial.commands import MAX_ARMS
from trialapp.trial.state import State

_DAYS = date.max.toordinal() + 1
_REPEATS_NAMED = 10


def read_patients(fields: Fields, state: State | None) -> Contents:
    with fields.checking():
        fields.refuse_total()
        if "id" in fields:
            _refuse_repeats(fields, fields["id"])
        names, arms = fields.names("arm", required=True)
        endpoint, values = read_outcomes(fields)
        days = dates.days(fields, "enrolled")
    if len(names) > MAX_ARMS or len(names) == len(fields) > 2:
        raise TrialError(
            f"The column {quoted(fields['arm'].name)} has {len(names):,} different values in "
            f"{len(fields):,} rows, so it cannot hold the patients' arms. Choose another, or add a "
            "column n if each row is an arm."
        )
    known = ~np.isnan(values)
    missing = np.bincount(arms[~known], minlength=len(names)).tolist()
    cohorts: list[list[Cohort]] = [[] for _ in names]
    for arm, cohort in _reduce(endpoint, (arms * _DAYS + days)[known], values[known]):
        cohorts[arm].append(cohort)
    last = np.zeros(len(names), dtype=np.int64)
    np.maximum.at(last, arms, days)
    order = sorted(range(len(names)), key=lambda i: (last[i] or _DAYS, checks.name_key(names[i])))
    groups = [ArmData(name=names[i], cohorts=tuple(cohorts[i]), missing=missing[i]) for i in order]
    controls, places = set_controls_apart(fields, groups, state)
    tested = [groups[place] for place in places]
    asked = ordering.as_asked(fields, [arm.name for arm in tested], np.arange(len(tested)))
    _warn(fields, groups, days[known])
    if len(tested) > 1 and not fields.reading.order:
        fields.warnings.append(
            "The order of patients' rows means nothing, so the arms go in order of last "
            f"enrolment, then of name: {listed(arm.name for arm in tested)}. If the planned order "
            "is another, give it (--order)."
        )
    return make_contents(fields, endpoint, controls, [tested[place] for place in asked])


def _refuse_repeats(fields: Fields, column: Column) -> None:
    cells = pc.utf8_trim_whitespace(column.cells)
    if _surely_distinct(cells):
        return
    cells = pc.utf8_lower(cells)
    encoded = pc.dictionary_encode(cells)
    if len(encoded.dictionary) == len(cells):
        return
    codes = encoded.indices.to_numpy()
    first = np.unique(codes, return_index=True)[1][codes]
    repeats = np.flatnonzero((first != np.arange(len(cells))) & flags(pc.not_equal(cells, "")))
    for at in repeats[: _REPEATS_NAMED - 1]:
        fields.problems.add(column, [at], f"repeats the patient of row {column.rows[first[at]]}")
    fields.problems.add(column, repeats[_REPEATS_NAMED - 1 :], "repeats a patient", in_full=1)
    if len(repeats):
        fields.problems.advise(
            "A repeated patient would be counted twice. If the file has a row for each visit or "
            "parameter, keep one with a filter (--where COLUMN=VALUE)."
        )


def _surely_distinct(cells: pa.Array) -> bool:
    """A short cut: sorting identifiers that are whole numbers is far quicker than hashing text."""
    try:
        cells[:100].cast(pa.int64())
        return bool(np.diff(np.sort(cells.cast(pa.int64()).to_numpy())).all())
    except pa.ArrowInvalid:
        return False


def _reduce(endpoint: str, keys: Ints, values: Floats) -> list[tuple[int, Cohort]]:
    """Each arm's number with a cohort. The sums are exact, so the rows' order cannot matter."""
    if not len(keys):
        return []
    encoded = pc.dictionary_encode(pa.array(keys))
    groups, codes = encoded.dictionary.to_numpy(), encoded.indices.to_numpy()
    sizes = np.bincount(codes)
    if endpoint == "binomial":
        events = np.bincount(codes, values).astype(np.int64).tolist()
        results = [{"events": count} for count in events]
    else:
        narrow = codes.astype(np.min_scalar_type(len(groups)))  # NumPy sorts these by radix
        values, ends = values[np.argsort(narrow, kind="stable")], np.cumsum(sizes)
        starts = ends - sizes
        limits = (extreme.reduceat(values, starts) for extreme in (np.minimum, np.maximum))
        means = np.clip(_sums(values, ends) / sizes, *limits)  # equal values keep an SD of 0
        squares = _sums((values - np.repeat(means, sizes)) ** 2, ends)
        results = [
            {"mean": mean, "sd": math.sqrt(square / (n - 1)) if n > 1 else None}
            for n, mean, square in zip(sizes.tolist(), means.tolist(), squares, strict=True)
        ]
    found = []
    for place in np.argsort(groups).tolist():
        arm, day = divmod(int(groups[place]), _DAYS)
        found.append(
            (arm, Cohort(int(sizes[place]), enrolled=dates.as_date(day), **results[place]))
        )
    return found


def _sums(values: Floats, ends: Ints) -> Floats:
    view, stops = values.data, ends.tolist()
    return np.array([math.fsum(view[a:b]) for a, b in zip([0, *stops], stops, strict=False)])


def _warn(fields: Fields, groups: list[ArmData], days: Ints) -> None:
    if absent := [
        f"{group.missing:,} in {quoted(group.name)}" for group in groups if group.missing
    ]:
        fields.warnings.append(f"Patients with no outcome are left out: {', '.join(absent)}.")
    if "enrolled" in fields:
        if undated := int((days == dates.NO_DATE).sum()):
            fields.warnings.append(
                f"There is no date of enrolment for {undated:,} of the patients. They are used; "
                "one in the control counts for every arm."
            )
    elif "enrolled" not in fields.reading.columns and (
        dated := [name for name in fields.table.columns if re.search("(?i)date|[a-z]dt$", name)]
    ):
        fields.warnings.append(
            "No column is taken as the date of enrolment, so every control patient counts for "
            f"every arm. If one of {listed(dated)} is that date, choose it (--column "
            "enrolled=NAME)."
        )
