"""Whether later rows correct those that a decision used, or only follow its patients for longer.

Rows have no identifier. So a row stands if a later one has the same date and columns, and either
the same outcome or, for a censored time, a time at least as long. The open view has no rows, so
what corrected ones give is recorded as an event.
"""

from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from trialapp.arrays import Floats, Ints
from trialapp.endpoints import Patients
from trialapp.endpoints.patients import crossed, joined
from trialapp.errors import TrialError
from trialapp.trial import evidence, rows
from trialapp.trial.analysing import analyse
from trialapp.trial.corrections import MIXED
from trialapp.trial.ledger.arms import EndedArm, Entry, cohorts_of
from trialapp.trial.ledger.events import Event, Rechecked, Window
from trialapp.trial.ledger.state import State

_FEW = 0.1  # of the censored rows. Corrections alone may lengthen that many.
_FOLLOWED = (
    "The later rows have longer follow-up too, which cannot be told from the correction. Check it "
    "with your own model."
)


class _Side(NamedTuple):
    """A group's ``entries`` as corrected, and how many of the rows that were used ``changed``."""

    entries: list[Entry]
    changed: int = 0
    problem: str | None = None


def after(state: State, events: list[Event], reason: str) -> list[Event]:
    """These events, and one for each decision of which the rows then say something new."""
    state, found = state.then(events), list(events)
    for arm in state.ended if state.had_rows else ():
        new, old = _rechecked(state, arm), arm.rechecked
        if new is None and old and not old.stands:
            new = Rechecked(arm=arm.name, stands=True)
        # A correction that was worked out stays so, once follow-up has gone on.
        known = old and new and new.problem and not new.untestable and new.changed == old.changed
        if (
            new
            and not known
            and new != (old and old.model_copy(update={"arm": arm.name, "reason": ""}))
        ):
            found.append(new.model_copy(update={"reason": reason}))
    return found


def _rechecked(state: State, arm: EndedArm) -> Rechecked | None:
    made, shared = arm.analysis, evidence.uses_shared_controls(arm.analysis)
    then = evidence.arm_entries(state, arm)
    controls = evidence.control_entries(state, arm.control, arm) if shared else []
    if not any(entry.rows or entry.until for entry in (*then, *controls)):
        return None
    tested = [e for e in state.current_entries(arm.name) if not state.serves_as_control(e)]
    own = _side(state, then, tested, (None, None), made.eligible)
    later = evidence.control_entries(state, arm.control)
    other = _side(state, controls, later, made.window, made.eligible)
    changed = own.changed + other.changed
    if problem := own.problem or other.problem:
        return Rechecked(arm=arm.name, changed=changed, problem=problem)
    item = evidence.gather(state, arm, instead=(own.entries, other.entries))
    groups: dict[str, Any] = {"group": item.group, "control_group": item.control_group}
    if not changed and (item.group, item.control_group) == (made.group, made.control_group):
        return None
    try:
        result = analyse(state.design.method, item, stop=arm.stopped)
    except TrialError as error:
        known = item.problem is None  # rows that lack a column say nothing against the result
        return Rechecked(arm=arm.name, changed=changed, problem=str(error), untestable=known)
    found: dict[str, Any] = {
        "p_value": result.p_value,
        "effect": result.effect,
        "lean": result.lean,
    }
    return Rechecked(arm=arm.name, changed=changed, **groups, **found)


def _side(
    state: State, then: list[Entry], now: list[Entry], window: Window, column: str | None
) -> _Side:
    if not any(entry.until for entry in then):
        return _Side(then)
    then, now = ([rows.opened(state, entry) for entry in entries] for entries in (then, now))
    days = [day for entry in then for day in entry.days]
    by_then = None, max(days, default=date.max)
    held = [entry for entry in now if entry.patients is not None]
    every = [entry.patients for entry in held if entry.patients is not None]
    mended = [
        rows.holding(state, entry, own.take(rows.inside(own, by_then)))
        for entry, own in zip(held, every, strict=True)
    ]
    used = [own for e in then if (own := rows.eligible(state, e, column).patients) is not None]
    if len(used) < len(then):
        changed, followed = _changed_totals(state, then, mended, window), False
    else:
        old = joined(used)
        old = old.take(old.known & rows.inside(old, window))
        changed, followed = _changed_rows(old, joined(every)) if every else (len(old), False)
    if not changed:
        return _Side(then)
    grew = sum(e.n + e.missing for e in mended) > sum(e.n + e.missing for e in then)
    undated = not all(cohort.enrolled for cohort in cohorts_of([*then, *mended]))
    return _Side(mended, changed, _FOLLOWED if followed else MIXED if grew and undated else None)


def _changed_totals(state: State, then: list[Entry], now: list[Entry], window: Window) -> int:
    """1 if rows have taken the place of totals which they cannot contain."""
    endpoint = state.endpoint
    old, new = (
        endpoint.pool([c for c in cohorts_of(entries) if evidence.within(c.enrolled, window)])
        for entries in (then, now)
    )
    if old is None or new is None:
        return int(old is not None)
    return int(not (endpoint.same(new, old) or endpoint.remainder(new, old)))


def _changed_rows(old: Patients, new: Patients) -> tuple[int, bool]:
    """How many of the old rows no new one bears out, and whether follow-up has gone on."""
    if not (old.enrolled.any() and new.enrolled.any()):
        old, new = (replace(own, enrolled=own.enrolled * 0) for own in (old, new))
    both = joined([old, new.take(new.known)])
    time = np.zeros(len(both)) if both.time is None else both.time
    alike = crossed([both.enrolled, *(own.data for own in both.columns.values())], len(both))
    _, first, kinds = np.unique(
        crossed([alike, both.outcome, time], len(both)), return_index=True, return_inverse=True
    )
    spare = np.bincount(kinds, np.where(np.arange(len(both)) < len(old), -1, 1))
    lost = int(-spare[spare < 0].sum())
    if both.time is None or not lost:
        return lost, False
    offered = np.where((spare > 0) | (both.outcome[first] == 0), spare, 0)
    censored = int(-offered[offered < 0].sum())
    followed = censored - _unmatched(alike[first], time[first], offered)
    return lost - followed, bool(followed > _FEW * (old.outcome == 0).sum())


def _unmatched(groups: Ints, times: Floats, spare: Floats) -> int:
    """How many of the rows that are wanted (negative) find no spare one as long in their group."""
    order = np.lexsort([-spare, -times, groups])
    balance, starts = spare[order].cumsum(), np.flatnonzero(np.diff(groups[order], prepend=-1))
    before = np.append(0, balance)[starts]
    return int(np.maximum(before - np.minimum.reduceat(balance, starts), 0).sum())
