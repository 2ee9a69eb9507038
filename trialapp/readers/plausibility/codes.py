"""Numbers and dates that lie far from the others, and stand for no value."""

from datetime import date

import numpy as np

from trialapp import figures
from trialapp.arrays import Floats, Ints
from trialapp.readers.cells import Column
from trialapp.readers.fields import Fields
from trialapp.readers.problems import row_list
from trialapp.readers.reading import quoted
from trialapp.readers.roles import PATIENTS
from trialapp.readers.suspicion import Answer, Gravity, Suspicion, is_accepted

# 9, 99, 999, 98, 997, 888, 7777, 99.9, 999.99 and their like, with either sign; and -1.
_WHOLE = [f"{'9' * n}{last}" for n in range(9) for last in "987"]
_WHOLE += [digit * n for digit in "876" for n in range(2, 7)]
_DECIMAL = [f"{'9' * n}.{'9' * m}" for n in range(1, 6) for m in (1, 2, 3)]
CODES = frozenset({-1.0, *(s * float(text) for text in _WHOLE + _DECIMAL for s in (1, -1))})
# Day 0 of Excel, SAS and Stata, and Unix, and a database's "never".
_PLACEHOLDER_YEARS = (1899, 1900, 1960, 1970, 9999)
# Those that a trial cannot hold. The others are day 0 of .NET and of SPSS.
IMPOSSIBLE_YEARS = (1, 1582, 1899, 9999)
_APART = 20 * 365
_NAMED = 5


def _far_out(values: Floats) -> dict[float, Gravity]:
    """The codes that lie far outside the other values."""
    marked = np.isin(values, list(CODES))
    codes, counts = (part.tolist() for part in np.unique(values[marked], return_counts=True))
    others, found = values[~marked & ~np.isnan(values)], {}
    if len(others) < 3:
        return {}
    centre, low, high, sd = others.mean(), others.min(), others.max(), others.std()
    # From the inside out, since a code that is near the others is one of them.
    for code, count in sorted(zip(codes, counts, strict=True), key=lambda p: abs(p[0] - centre)):
        gap, span, short = max(low - code, code - high), high - low, abs(code) < 10
        odd_sign = code < -1 and low >= 0
        if gap > 3 * sd and (gap > span or count > 1 or odd_sign) and len(others) >= 10 * short:
            sure = gap > 2 * span or (odd_sign and not short)
            found[code] = Gravity.ALL_BUT_SURELY if sure else Gravity.POSSIBLY
        elif gap > 0:
            others = np.append(others, [code] * count)
            low, high, sd = others.min(), others.max(), others.std()
    return found


def examine_numbers(fields: Fields, column: Column, values: Floats) -> None:
    """Arms' means are too few for a suspicion to be grave."""
    ends = np.fmin.reduce(values), np.fmax.reduce(values)  # unless one is a code, none is far out
    found = {} if CODES.isdisjoint(ends) else _far_out(values)
    others = values[~np.isin(values, list(found))] if found else values
    for code, gravity in found.items():
        span = " to ".join(map(figures.measure, (np.nanmin(others), np.nanmax(others))))
        at, value = np.flatnonzero(values == code), f"{code:.12g}"
        why = f"The others run from {span}."
        gravity = gravity if fields.layout.shape == PATIENTS else Gravity.POSSIBLY
        fields.suspect(_suspicion(fields, column, value, at, why, "value", gravity))


def examine_scale(fields: Fields, column: Column, values: Floats) -> None:
    """On a scale of whole steps, a code stands out by the gap before it."""
    found = np.unique(values[~np.isnan(values)])
    others = found[~np.isin(found, list(CODES))]
    if not len(others) or (found % 1).any():
        return
    for run in np.split(found, np.flatnonzero(np.diff(found) > 2 * _step(others)) + 1):
        if CODES.issuperset(run.tolist()) and not others[0] < run[0] < others[-1]:
            for code in run.tolist():
                at, why = np.flatnonzero(values == code), "It lies apart from the other categories."
                gravity = Gravity.POSSIBLY if abs(code) < 10 else Gravity.ALL_BUT_SURELY
                fields.suspect(
                    _suspicion(fields, column, f"{code:g}", at, why, "category", gravity)
                )


def _step(values: Floats) -> float:
    return float(np.median(np.diff(values))) if len(values) > 1 else 1.0


def examine_dates(fields: Fields, column: Column, days: Ints) -> None:
    """``days`` has an ordinal for each of the column's distinct values, or 0."""
    known = np.unique(days[days > 0])
    if not len(known) or (np.ptp(known) < _APART and not _is_placeholder(known[0])):
        return
    counts = np.array(column.counts)
    runs = np.split(known, np.flatnonzero(np.diff(known) > _APART) + 1)
    real = [run for run in runs if not all(map(_is_placeholder, run[[0, -1]].tolist()))]
    main = max(reversed(real), key=lambda run: counts[np.isin(days, run)].sum(), default=known[:0])
    far = [date.fromordinal(day) for day in np.setdiff1d(known, main).tolist()]
    if not real:  # a trial of 1960 has other days than the first and the last of a year
        far = [day for day in far if day.timetuple().tm_yday not in range(2, 364)]
    far = [day for day in far if not is_accepted(str(day), fields.reading.accept)]
    for day in sorted(far, key=lambda day: not _is_placeholder(day.toordinal()))[:_NAMED]:
        at = column.having(days == day.toordinal())
        why = f"The others begin in {date.fromordinal(main[0]).year}." if real else ""
        gravity = Gravity.ALL_BUT_SURELY if _is_placeholder(day.toordinal()) else Gravity.POSSIBLY
        noun = None if day.year in IMPOSSIBLE_YEARS else "date"
        fields.suspect(_suspicion(fields, column, str(day), at, why, noun, gravity))


def _is_placeholder(ordinal: int) -> bool:
    return date.fromordinal(ordinal).year in (*_PLACEHOLDER_YEARS, *IMPOSSIBLE_YEARS)


def _suspicion(
    fields: Fields, column: Column, value: str, at: Ints, why: str, noun: str | None, level: Gravity
) -> Suspicion:
    """With no ``noun``, the value cannot be true. Its label may tell a blinded outcome."""
    taken = f"Taken as a true {noun}, it would mislead" if noun else "It is taken as no date"
    shown = f"{value} ({quoted(column.labels[value])})" if value in column.labels else "It"
    return Suspicion(
        subject=value,
        text=f"In {quoted(column.name)}, {value} looks like a code for missing. {taken}.",
        detail=f"{shown} is in {row_list(column.rows[at])}. {why}".strip(),
        remedies=(Answer("it means missing", "missing", value),),
        right=noun and f"it is a true {noun}",
        arms=fields.arms_at(at),
        gravity=level,
    )
