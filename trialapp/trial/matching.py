"""Whether later rows correct earlier ones, or only follow their patients for longer.

Rows have no identifier. So one stands if a later one has the same date and columns, and either the
same outcome or, for a censored time, a longer time.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Floats, Ints
from trialapp.endpoints import Patients
from trialapp.endpoints.patients import crossed, joined

_FEW = 0.1  # of the censored rows. Corrections alone may move that many.


class Match(NamedTuple):
    """The fewest earlier rows that ``changed`` or went. The later ones are of the ``same_cut`` if
    nearly all the censored times are as they were."""

    changed: int
    same_cut: bool = True


def match(earlier: Patients, later: Patients) -> Match:
    """Patients who had no outcome may have any now."""
    old, new = earlier.take(earlier.known), later.take(later.known)
    if not (len(old) and len(new)):
        return Match(len(old))
    if not (old.enrolled.any() and new.enrolled.any()):
        old, new = (replace(own, enrolled=own.enrolled * 0) for own in (old, new))
    both = joined([old, new])
    is_old = np.arange(len(both)) < len(old)
    alike = crossed([both.enrolled, *(own.data for own in both.columns.values())], len(both))
    if both.time is None:
        return Match(_lacking(_spare([alike, both.outcome], 1.0 - 2 * is_old)[1]))
    censored = is_old & (both.outcome == 0)
    moved = _lacking(_spare([both.enrolled, both.time], 1.0 * ~is_old - censored)[1])
    first, spare = _spare([alike, both.outcome, both.time], 1.0 - 2 * is_old)
    lost_events = _lacking(spare[both.outcome[first] == 1])
    offered = np.where((spare > 0) | censored[first], spare, 0)
    # While other times grow, a patient may be found to have had the event on the day last seen.
    unmatched = _unmatched(alike[first], both.time[first], offered, ties=moved > 0)
    return Match(lost_events + unmatched, bool(moved <= _FEW * censored.sum()))


def _spare(columns: list[Floats | Ints], signs: Floats) -> tuple[Ints, Floats]:
    """For each kind of row, its first place, and the later rows less the earlier."""
    kinds = crossed(columns, len(signs))
    return np.unique(kinds, return_index=True)[1], np.bincount(kinds, signs).astype(np.float64)


def _lacking(spare: Floats) -> int:
    return int(-spare[spare < 0].sum())


def _unmatched(groups: Ints, times: Floats, spare: Floats, *, ties: bool) -> int:
    """How many of the rows that are wanted (negative) find no longer spare one in their group."""
    order = np.lexsort([-spare if ties else spare, -times, groups])
    balance, starts = spare[order].cumsum(), np.flatnonzero(np.diff(groups[order], prepend=-1))
    before = np.append(0, balance)[starts]
    return int(np.maximum(before - np.minimum.reduceat(balance, starts), 0).sum())
