"""The rows of a file of arms that only add up others: a pivot table's subtotals and totals."""

import re

import numpy as np

from trialapp import checks
from trialapp.arrays import Flags, Ints
from trialapp.readers.fields import TOTAL, Fields


def totals(fields: Fields) -> Flags:
    """Those whose counts add up. Any other row that is called a total is refused."""
    arm = fields["arm"]
    labels = [checks.name_key(arm.label(label)) for label in arm.head(len(arm))]
    counts, called = _counts(fields), np.array([bool(TOTAL.fullmatch(label)) for label in labels])
    found = _subtotals(fields, labels, counts)
    rest, sizes = np.flatnonzero(~found), counts[:, 0]
    for at in (rest[0], rest[-1]):
        grand = (called[at] or labels[at] == "all") and len(rest) > 2
        found[at] |= grand and 2 * sizes[at] == sizes[rest].sum()
    why = "looks like a total rather than an arm; delete, rename or exclude it (--exclude LABEL)"
    fields.problems.add(arm, called & ~found, why)
    return found


def _counts(fields: Fields) -> Ints:
    """Each row's patients and events, roughly read: a total's cells need not be good ones."""

    def digits(role: str, side: int) -> list[int]:
        texts = fields[role].head(len(fields)) if role in fields else [""] * len(fields)
        parts = (re.sub(r"[.,]0$", "", t.partition("(")[0].split("/")[side]) for t in texts)
        return [int("".join(filter(str.isdecimal, part))[:12] or 0) for part in parts]

    return np.array([digits("n" if "n" in fields else "events", -1), digits("events", 0)]).T


def _subtotals(fields: Fields, labels: list[str], counts: Ints) -> Flags:
    """A subtotal stands next to an arm's rows and has their counts.

    Its label is the arm's, as a rule with a further word. Unless that is "total", the row must lack
    the date that the arm's rows have.
    """
    found = np.zeros(len(labels), dtype=np.bool_)
    undated = fields["enrolled"].absent() if "enrolled" in fields else ~found
    keys = list(zip(labels, undated.tolist(), strict=True))
    starts = [at for at, key in enumerate(keys) if not at or key != keys[at - 1]]
    foreign: dict[str, list[tuple[int, int]]] = {}
    for start, stop in zip(starts, [*starts[1:], len(labels)], strict=True):
        name, total = labels[start], counts[start:stop].sum(axis=0)
        dated = not undated[start:stop].any()
        for at in (stop, start - 1):
            if 0 <= at < len(labels) and (counts[at] == total).all() and not found[start]:
                word = labels[at].removeprefix(name).removesuffix(name).strip(" :-,()")
                named = len(word) < len(labels[at])
                if TOTAL.fullmatch(word) and (named or stop - start > 1):
                    found[at] = True
                elif named and dated and undated[at]:
                    foreign.setdefault(word, []).append((at, stop - start))
    for rows in foreign.values():  # one row that equals one other may do so by chance
        found[[at for at, _ in rows]] = sum(summed for _, summed in rows) > 1
    return found
