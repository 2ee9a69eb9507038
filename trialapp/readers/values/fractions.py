"""A column that says how much of the planned information each supplied result rests on."""

import re
from dataclasses import replace

import numpy as np

from trialapp.readers.cells import clean, is_missing
from trialapp.readers.fields import Fields
from trialapp.readers.model_roles import staged
from trialapp.readers.reading import quoted
from trialapp.readers.values import numbers

_MOST = 2


def fractions(fields: Fields) -> list[float | None]:
    """Each row's, if it has one. It may be written as 0.5, 50% or 1/2."""
    if "fraction" not in fields:
        _mention_unused(fields)
        return [None] * len(fields)
    column = fields["fraction"]
    values, codes = column.distinct
    parts = [re.sub("%$", "/100", clean(value)).partition("/") for value in values]
    tops = numbers.plain([top.strip() for top, _, _ in parts])
    with np.errstate(all="ignore"):
        shares = tops / numbers.plain([whole.strip() if over else "1" for _, over, whole in parts])
    if "%" in column.name:  # under it, 0.5 might be either
        bare = np.array([not over for _, over, _ in parts])
        shares[bare] = np.where(shares[bare] > _MOST, shares[bare] / 100, np.nan)
    shares, blank = shares[codes], np.array(list(map(is_missing, values)))[codes]
    if column.percent is not None:  # the cell holds the fraction itself
        shares = np.where(np.isin(column.rows, column.percent), tops[codes], shares)
    bad = ~blank & ~((shares > 0) & (shares <= _MOST))
    why = "is no fraction of the planned information: give it as 0.5, 50% or 1/2, at most 200%"
    fields.problems.add(column, bad, why)
    if not fields.reading.looks:
        why = "is not the final analysis, and without looks in the design there is no other"
        fields.problems.add(column, ~blank & ~bad & (shares != 1), why)
    return [None if absent else x for x, absent in zip(shares.tolist(), blank | bad, strict=True)]


def _mention_unused(fields: Fields) -> None:
    supplied = "p_value" in fields or "estimate" in fields
    unused = [column.name for column in fields.unused()] if supplied else []
    if found := staged(unused, replace(fields.reading, looks=True)).get("fraction"):
        fields.notes.append(
            f"The column {quoted(found[0])} is not used: without looks in the design, each result "
            "is taken as its arm's final one."
        )


def twice(fields: Fields) -> str:
    """What is wrong with an arm's second row."""
    if "fraction" in fields:
        return "is a duplicate: give each arm's latest result, and import the looks one by one"
    return "is a duplicate: an arm is tested once"
