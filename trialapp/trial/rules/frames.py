"""A pandas DataFrame as each arm's patients. Unlike a file's, its values have types already."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from trialapp import checks, figures
from trialapp.arrays import Flags, Floats
from trialapp.endpoints import CATEGORIES, EVENTS, MEASUREMENTS, TIMES, Patients, Values
from trialapp.endpoints.patients import word_of
from trialapp.errors import TrialError
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import keeping

_LARGEST = 1e100
_OWN = ("arm", "outcome", "time")


def groups_of(state: State, frame: Any) -> dict[str, Patients]:
    """By their names in the trial, with the columns that it uses."""
    import pandas as pd

    holds, method = state.endpoint.holds, state.design.method
    if not isinstance(frame, pd.DataFrame):
        raise TrialError(f"The patients must be a pandas DataFrame, not a {type(frame).__name__}.")
    if holds not in (EVENTS, MEASUREMENTS, TIMES, CATEGORIES):
        raise TrialError(f"This trial holds {holds}, and no patients' rows.")
    if frame.empty:
        raise TrialError("The frame has no rows.")
    for name in _OWN[: 3 if holds == TIMES else 2]:
        if _column(frame, name) is None:
            headings = figures.names([repr(heading) for heading in frame.columns])
            raise TrialError(f"The frame lacks the column {name!r}. Its columns are {headings}.")
        if name in map(checks.name_key, keeping.columns(state)):
            raise TrialError(f"The column {name!r} cannot be adjusted for. Revise the design.")
    names = list(dict.fromkeys([*state.controls, *state.arms]))
    arms = _read(_column(frame, "arm"), lambda label: names.index(state.find(_text(label))))
    _refuse(_column(frame, "arm"), np.isnan(arms), "an arm's or a control's name")
    outcome, time = _outcomes(_column(frame, "outcome"), holds, method.categories), None
    if holds == TIMES:
        time = _numbers(_column(frame, "time"))
        _refuse(_column(frame, "time"), time < 0, "0 or more: check its dates, or leave it blank")
        outcome[np.isnan(time)] = time[np.isnan(outcome)] = np.nan
    enrolled, days = _column(frame, "enrolled"), np.zeros(len(frame))
    if enrolled is not None:
        days = np.nan_to_num(_read(enrolled, _ordinal))
    own = {name: _column(frame, name) for name in keeping.columns(state)}
    every = Patients(
        outcome=outcome,
        enrolled=days.astype(np.int64),
        time=time,
        columns={name: _values(column) for name, column in own.items() if column is not None},
        categories=method.categories,
    )
    groups = every.split(arms.astype(np.int64), len(names))
    return {name: own for name, own in zip(names, groups, strict=True) if len(own)}


def _column(frame: Any, name: str) -> Any:
    same = [h for h in frame.columns if checks.name_key(str(h)) == checks.name_key(name)]
    if len(same) > 1:
        raise TrialError(f"The frame has the column {name!r} twice. Keep one.")
    return frame[same[0]] if same else None


def _read(column: Any, convert: Callable[[Any], float]) -> Floats:
    """Each distinct value converted once. A missing one is NaN."""
    try:
        codes, values = column.factorize()
    except TypeError:
        raise TrialError(f"The column {column.name!r} must have one value in each row.") from None
    found: Floats = np.array([*map(convert, values), np.nan], dtype=np.float64)[codes]
    return found


def _refuse(column: Any, bad: Flags, allowed: str) -> None:
    if bad.any():
        at, more = int(bad.argmax()), int(bad.sum()) - 1
        others = f" (as in {figures.count(more, 'other row')})" if more else ""
        label = f"In row {column.index[at]}{others}, the column {column.name!r}"
        raise checks.refusal(label, None if column.isna().iloc[at] else column.iloc[at], allowed)


def _is_number(value: object) -> bool:
    return isinstance(value, Real | np.bool_) or type(value).__name__ == "Decimal"


def _text(value: Any) -> str:
    return word_of(float(value)) if _is_number(value) else " ".join(str(value).split())


def _numbers(column: Any) -> Floats:
    found = _read(column, lambda value: float(value) if _is_number(value) else np.inf)
    _refuse(column, np.abs(found) > _LARGEST, "a number, or missing")
    return found


def _outcomes(column: Any, holds: str, categories: Sequence[str]) -> Floats:
    if categories:
        places = {checks.name_key(category): at for at, category in enumerate(categories, 1)}
        found = _read(column, lambda value: places.get(checks.name_key(_text(value)), 0))
        _refuse(column, found == 0, f"one of the design's categories: {figures.names(categories)}")
        return found
    if holds == CATEGORIES:
        words = _read(column, lambda value: not _is_number(value)) == 1
        _refuse(column, words, "a number, unless the design lists the categories, lowest first")
    found = _numbers(column)
    if holds in (EVENTS, TIMES):
        _refuse(column, (found != 0) & (found != 1) & ~np.isnan(found), "1 for an event, or 0")
    return found


def _ordinal(value: object) -> int:
    day = checks.optional_date("A date in the column 'enrolled'", value or None)
    return day.toordinal() if day else 0


def _values(column: Any) -> Values:
    """A categorical column is text, even of numbers."""
    if column.dtype != "category" and np.nanmin(np.append(_read(column, _is_number), 1)):
        return Values(_numbers(column))
    codes, values = column.factorize()
    label = f"A value of the column {column.name!r}"
    texts = [checks.optional_text(label, _text(value), longest=checks.MAX_NAME) for value in values]
    return Values.of_words([*texts, None], codes)
