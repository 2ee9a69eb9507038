"""Futures of a trial whose arms have looks, or wait for a second chance.

The arms are taken one after another, each through its planned looks, and a batch's together. This
is `meetings.Board` for all the futures at once: each analysis has a need, here counted from the
discoveries that are recorded, and the step-up rule on the needs decides.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trialapp.arrays import Flags, Floats, Ints
from trialapp.online import Rule
from trialapp.online.kernels import FAR, SLACK, step_up
from trialapp.online.meetings import Board, Test
from trialapp.planning import coming, stopping
from trialapp.planning.coming import FUTURES, Coming, Futures
from trialapp.planning.power import alone_of
from trialapp.trial import State, board

Counts = NDArray[np.int32]

_OUT = 2**30  # the need of a test that takes no part


class Course(NamedTuple):
    """An arm in each future, with a row for each planned analysis: its ``needs``, whether it did
    ``better``, and whether it ``goes_on`` after a miss. After the last analysis that is to wait."""

    needs: Counts
    better: Flags
    goes_on: Flags


def run(state: State, rule: Rule, arms: Sequence[Coming], slots: Sequence[int]) -> Futures:
    now, steps = board.of(state, rule), coming.steps(arms)
    looks = state.design.interims
    path = looks.path(sided=state.design.sided) if looks else None
    finals = [Test(slot, 0.0, path) for slot in slots]
    needs = np.array([now.need(one.test) for one in now.waiting.values()], np.int64)
    most = len(arms) + step_up(needs, now.found + len(arms))
    courses = [
        _course(now, finals[i], arms[i], i, most if rule.entry.waits else step[-1] + 1)
        for step in steps
        for i in step
    ]
    lowest, highest = (
        [_level_if(lambda: board.of(state, rule), finals, arms, i, p) for i in range(len(arms))]
        for p in (1.0, 0.0)
    )
    # A later arm may lift one that waits.
    certain = [
        lowest[i] == highest[i] and not (rule.entry.waits and i < len(arms) - 1)
        for i in range(len(arms))
    ]
    rejected, better, lifted = drive(now, courses, steps, most)
    return Futures(rejected.T, better.T, lowest, highest, certain, lifted)


def drive(
    now: Board, courses: Sequence[Course], steps: Sequence[Sequence[int]], most: int
) -> tuple[Flags, Flags, dict[int, Flags]]:
    """Whether each arm is rejected, whether it then did better, and the waiting arms' lifts.

    No future has more than ``most`` new discoveries.
    """
    looks, size = courses[0].needs.shape
    hopes = {slot: now.need(one.test) - now.found for slot, one in now.waiting.items()}
    hopes = {slot: need for slot, need in hopes.items() if need <= most}
    # A row for each arm, and then for each that waits at the start.
    needs = np.full((len(courses) + len(hopes), size), _OUT, np.int32)
    since, (rejected, better) = np.zeros_like(needs), np.zeros((2, *needs.shape), np.bool_)
    for row, (slot, need) in enumerate(hopes.items(), len(courses)):
        needs[row], since[row] = need, now.waiting[slot].since - now.ended
    deadline = FAR if now.rule.deadline is None else now.rule.deadline
    deadline = min(deadline, _OUT) * now.rule.entry.waits
    found, ended = np.zeros((2, size), np.int32)
    waiting = list(range(len(courses), len(needs)))
    for step in map(list, steps):
        running, rows = np.ones((len(step), size), np.bool_), step + waiting
        for look in range(looks):
            own, did_better, goes_on = (
                np.array([part[look] for part in parts])
                for parts in zip(*(courses[i] for i in step), strict=True)
            )
            in_time = ~rejected[waiting] & (ended - since[waiting] < deadline)
            together = np.where(
                np.vstack([running, in_time]), np.vstack([own, needs[waiting]]), _OUT
            )
            lift = _step_up(together, found)
            found += lift
            hit = (together <= found) & (lift > 0)
            rejected[rows] |= hit
            better[step] = np.where(running, did_better, better[step])
            stays = running & ~hit[: len(step)] & goes_on
            ended += (running & (~stays | (look == looks - 1))).sum(axis=0, dtype=np.int32)
            running = stays
        if deadline:
            needs[step], since[step] = np.where(running, own, _OUT), ended
            waiting += step
    lifted = {slot: np.zeros(size, np.bool_) for slot in now.waiting}
    lifted |= dict(zip(hopes, rejected[len(courses) :], strict=True))
    return rejected[: len(courses)], better[: len(courses)], lifted


def _step_up(needs: Counts, found: Counts) -> Counts:
    """`kernels.step_up` on each column."""
    k: Counts = np.full_like(found, len(needs))
    while ((passed := (needs <= found + k).sum(axis=0, dtype=found.dtype)) < k).any():
        k = np.minimum(k, passed)
    return k


def _course(now: Board, final: Test, arm: Coming, place: int, most: int) -> Course:
    """``final`` is its final analysis, and it can be at most new discovery number ``most``."""
    verdicts = [now.verdict(final, now.found + count) for count in range(1, most + 1)]
    shape = len(final.path.fractions) if final.path else 1, FUTURES
    needs = np.full(shape, _OUT, np.int32)
    course = Course(needs, np.ones(shape, np.bool_), np.ones(shape, np.bool_))
    if arm.p is not None or not (final.path and arm.given.looks):
        p, course.better[-1] = coming.results(arm, place)
        levels = np.array([verdict.level * SLACK or -1 for verdict in verdicts])
        needs[-1], course.goes_on[-1] = _needs(p, levels), p <= now.rule.alpha * SLACK
        return course
    alone, path = alone_of(arm.given, arm.n), final.path
    by_look = np.array([path.levels(verdict.arm_level) for verdict in verdicts]).T.tolist()
    scores = coming.scores(arm, place, path.information)
    for look in range(arm.given.looks_taken, len(scores)):
        fraction, score = path.fractions[look], scores[look]
        met = np.array([alone(fraction, level) for level in by_look[look]])
        up, down = _needs(-score, stopping.cut(met[:, 0])), _needs(score, stopping.cut(met[:, 1]))
        needs[look], course.better[look] = np.minimum(up, down), up <= down
        if fraction < 1:
            threshold = arm.given.looks.threshold(fraction)
            on = stopping.goes_on(alone, path.sided, fraction, threshold)[0]
            course.goes_on[look] = -score <= stopping.cut(np.array(on))
    return course


def _needs(values: Floats, limits: Floats) -> Ints:
    """For each value, the first count, from 1, at which it is within the limit."""
    first = np.searchsorted(np.maximum.accumulate(limits), values)
    return np.where(first < len(limits), first + 1, _OUT)


def _level_if(
    start: Callable[[], Board], finals: Sequence[Test], arms: Sequence[Coming], own: int, p: float
) -> float:
    """An arm's level if the other uncertain arms have this p-value. Its own is 0, since the level
    that it must meet counts the arms that its own discovery would bring with it."""

    def assumed(final: Test, arm: Coming) -> Test:
        return final._replace(p=p if arm.p is None else arm.p)

    now = start()
    for step in coming.steps(arms):
        met = now.meet([finals[i] if i == own else assumed(finals[i], arms[i]) for i in step])
        if own in step:
            break
    return met[finals[own].slot].arm_level
