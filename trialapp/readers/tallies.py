"""Telling a cross-table in long form, with a count beside each distinct row, from patients."""

import re

import numpy as np

from trialapp.arrays import Ints
from trialapp.readers.cells import Column, value_key
from trialapp.readers.table import Table

_COUNT = re.compile(r"\d{1,3}([,. ']?\d{3})*([.,]0+)?|\d([.,]\d+)?[eE]\+?\d+")
# Patients hardly ever fill so many of the combinations without two being alike.
_FILLED = 0.6
_FEW = 1000


def holds_counts(column: Column) -> bool:
    """Whether it has whole numbers, a few bad cells aside, and not just the rows' own."""
    top = column.head(50)
    numbered = top in ([str(at + first) for at in range(len(top))] for first in (0, 1))
    return not numbered and 2 * sum(bool(_COUNT.fullmatch(text)) for text in top) > len(top)


def is_tally(table: Table, name: str, roles: dict[str, str]) -> bool:
    """Whether this column counts the patients for each combination of the others' values."""
    if "id" in roles or not {"arm", "outcome"} <= set(roles):
        return False
    if not holds_counts(table.columns[name]):
        return False
    keys = _codes(table.columns[roles["arm"]])
    if "enrolled" in roles:  # arms need not share their days
        keys = _combined(keys, table.columns[roles["enrolled"]].codes)
    outcomes = _codes(table.columns[roles["outcome"]])
    if not (_repeats(keys) and _repeats(outcomes)):
        return False
    cells, keys = _kinds(keys) * _kinds(outcomes), _combined(keys, outcomes)
    for other, column in table.columns.items():
        if _kinds(keys) == len(table) or _FILLED * cells > len(table):
            break
        if other not in (name, *roles.values()) and _repeats(column.codes):
            finer = _combined(keys, column.codes)
            if _kinds(finer) > _kinds(keys):
                cells, keys = cells * _kinds(column.codes), finer
    return _kinds(keys) == len(table) >= _FILLED * cells


def _codes(column: Column) -> Ints:
    """Equal for cells that differ only in case or spacing, where there are few enough to look."""
    if column.kinds > _FEW:
        return column.codes
    values, codes = column.distinct
    return np.unique(list(map(value_key, values)), return_inverse=True)[1][codes]


def _kinds(codes: Ints) -> int:
    return int(codes.max()) + 1


def _repeats(codes: Ints) -> bool:
    return 3 * _kinds(codes) <= 2 * len(codes)


def _combined(codes: Ints, others: Ints) -> Ints:
    return np.unique(codes * _kinds(others) + others, return_inverse=True)[1]
