"""Unused columns that show a file's rows not to be one patient each."""

import math
import re

import numpy as np

from trialapp.arrays import Ints
from trialapp.readers.cells import Column, blanks, is_missing
from trialapp.readers.fields import Fields
from trialapp.readers.reading import quoted
from trialapp.readers.roles import may_identify, names_role
from trialapp.readers.suspicion import Answer, Gravity, Suspicion, is_accepted
from trialapp.readers.tallies import holds_counts, is_tally
from trialapp.readers.values import numbers

_OCCASION = re.compile(r"(?i)visit$|time.?point|event.name|^week$|^param(cd)?$|endpoint|population")
_STRATUM = re.compile(r"(?i)sex|gender|site|cent(re|er)|hospital|country|region|strat|\bage")
_GLANCE, _SAMPLE, _SMALL_TABLE, _VISITS = 300, 10_000, 5_000, 20


def examine(fields: Fields, arms: Ints) -> None:
    """``arms`` numbers each row's arm."""
    columns = fields.unused()
    if not columns:
        return
    if "count" not in fields.reading.columns:
        _counts(fields, columns)
    if "count" in fields:
        _summed_over(fields, columns, arms)
    elif not _clusters(fields, columns, arms) and "id" not in fields:
        for column in columns:
            if _OCCASION.search(column.name) and 1 < fields.in_use(column).kinds <= _VISITS:
                _counted_twice(fields, column, "may be visits of the same patients")
                break


def _sample(fields: Fields, size: int) -> Ints:
    """Positions among the rows in use: all, or as many at random and always the same."""
    if len(fields) <= size:
        return np.arange(len(fields))
    return np.sort(np.random.default_rng(0).choice(len(fields), size, replace=False))


def _counts(fields: Fields, columns: list[Column]) -> None:
    if "id" in fields:
        return
    named = [c for c in columns if names_role(c.name, "count") and holds_counts(c)]
    if not named and len(fields.table) <= _SMALL_TABLE:
        named = [c for c in columns if is_tally(fields.table, c.name, fields.layout.columns)]
    for column in named[:3]:
        if set(fields.in_use(column).distinct[0]) != {"1"}:
            fields.suspect(
                Suspicion(
                    subject=column.name,
                    text=f"The column {quoted(column.name)} may say how many patients each row "
                    "stands for. Without it, each row counts as one.",
                    remedies=(Answer("it counts patients", "columns", {"count": column.name}),),
                    right="each row is one patient",
                )
            )


def _summed_over(fields: Fields, columns: list[Column], arms: Ints) -> None:
    """A cross-table adds up over strata, but not over its own margins, visits or populations."""
    counts = numbers.counts(fields, fields["count"])
    cells = np.unique(
        arms * fields["outcome"].kinds + fields["outcome"].codes, return_inverse=True
    )[1]
    for column in map(fields.in_use, columns):
        if not 1 < column.kinds <= min(_VISITS, len(fields) / 2):
            continue
        by_cell, by_arm = (np.zeros((column.kinds, keys.max() + 1)) for keys in (cells, arms))
        np.add.at(by_cell, (column.codes, cells), counts)
        np.add.at(by_arm, (column.codes, arms), counts)
        if (by_cell > 0).sum(axis=0).max() < 2:
            continue  # it only restates the arm or the outcome
        alike = (4 * by_arm.min(axis=0) >= 3 * by_arm.max(axis=0)).all()
        if column.kinds > 2 and (2 * by_cell == by_cell.sum(axis=0)).all(axis=1).any():
            _counted_twice(fields, column, "include one that is the total of the others")
        elif _OCCASION.search(column.name) or (alike and not _STRATUM.search(column.name)):
            _counted_twice(fields, column, "may each have the same patients")
        else:
            fields.notes.append(f"The rows are added up over {quoted(column.name)}.")


def _counted_twice(fields: Fields, column: Column, why: str) -> None:
    fields.suspect(
        Suspicion(
            subject=column.name,
            text=f"The values of {quoted(column.name)} {why}. Added up, the rows would then count "
            "a patient more than once.",
            detail=f"Keep those with one value (--where {column.name}=VALUE).",
            filters=_filters(fields.in_use(column)),
            right="no patient is in two rows",
        )
    )


def _filters(column: Column) -> tuple[Answer, ...]:
    labels = dict.fromkeys(filter(None, map(column.label, column.distinct[0])))
    words = f"the rows to use are those where {quoted(column.name)} is"
    return tuple(Answer(f"{words} {quoted(v)}", "where", (column.name, v)) for v in labels)


def _clusters(fields: Fields, columns: list[Column], arms: Ints) -> bool:
    """Whether there are any. Only the likeliest column is named: the others may follow from it."""
    # So many rows of a large file hold about 50 of its pairs, if each patient has two rows.
    glance, at = _sample(fields, _GLANCE), _sample(fields, max(_SAMPLE, 10 * math.isqrt(len(arms))))
    few, many, found = fields.places(glance), fields.places(at), []
    for column in columns:
        if _within_arms(column.take(few), arms[glance]) is not None:
            codes = _within_arms(column.take(many), arms[at])
            if codes is not None and (kind := _kind(column.name, codes, arms[at])):
                found.append((kind, len(np.unique(codes)), column))
    if not found:
        return False
    if answered := [one for one in found if is_accepted(one[2].name, fields.reading.accept)]:
        found = answered if max(one[0] for one in found) == answered[0][0] else found
    gravity, _, column = max(found, key=lambda one: one[:2])
    if fields.reading.columns.get("id") == "":  # the user has said that there is no identifier
        gravity = Gravity.POSSIBLY
    visits = _visits(fields, column, many)
    hint = f"{visits[0].value[0]}=VALUE" if visits else "COLUMN=VALUE"
    what = "a patient's visits" if may_identify(column.name) else "a patient's visits, or a cluster"
    fields.suspect(
        Suspicion(
            subject=column.name,
            text=f"Values of {quoted(column.name)} repeat, each within one arm. If their rows are "
            f"{what}, they are not independent, and the p-value is too small.",
            detail=f"Keep one row for each patient with a filter (--where {hint}), or supply the "
            "p-value of an analysis that allows for the repeats.",
            filters=visits,
            right="every row is a separate patient, randomised alone",
            gravity=gravity,
        )
    )
    return True


def _within_arms(column: Column, arms: Ints) -> Ints | None:
    """A number for each row's value, or -1 for none; None if a value occurs in two arms."""
    codes = column.codes.copy()
    codes[blanks(column.cells)] = -1
    some = np.zeros(column.kinds + 1, dtype=np.int64)
    some[codes] = arms
    for code in np.unique(codes[(some[codes] != arms) & (codes >= 0)]).tolist():
        places = codes == code
        if not is_missing(column.cells[int(places.argmax())].as_py()):
            return None
        codes[places] = -1
    return codes


def _kind(name: str, codes: Ints, arms: Ints) -> Gravity | None:
    """How sure it is that values which keep within their arms stand for patients or clusters."""
    codes, arms = codes[codes >= 0], arms[codes >= 0]
    _, first, sizes = np.unique(codes, return_index=True, return_counts=True)
    if not len(sizes) or sizes.max() == 1:
        return None
    rows, values = np.bincount(arms), np.bincount(arms[first])
    if (values[rows >= min(6, rows.max())] < 3).any():
        return None
    # The chance that the repeats would all keep within an arm, were patients randomised alone.
    shares, (size, times) = rows / len(arms), np.unique(sizes, return_counts=True)
    chance = ((shares[:, None] ** size).sum(axis=0) ** times).prod()
    clustered = chance < (0.02 if sizes.min() > 1 else 0.001)
    if may_identify(name) and (clustered or 2 * len(sizes) > len(codes)):
        return Gravity.SURELY if clustered and 20 * len(sizes) > len(codes) else Gravity.POSSIBLY
    return Gravity.POSSIBLY if clustered else None


def _visits(fields: Fields, patients: Column, at: Ints) -> tuple[Answer, ...]:
    """A filter for each value of the first column that tells a patient's rows apart."""
    ids = patients.take(at).codes
    for column in fields.unused():
        part = column.take(at)
        few = 1 < part.kinds <= min(_VISITS, len(at) // 2)
        if few and len(np.unique(ids * _VISITS + part.codes)) == len(ids):
            return _filters(part)
    return ()
