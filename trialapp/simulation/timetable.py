"""A procedure's levels at every analysis of a simulated trial, as `meetings.Board` gives them.

A level depends on the arm, the look and the count of discoveries. Few counts are ever reached, so
each is worked out when a trial first needs it, and kept.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Flags, Floats, Ints
from trialapp.endpoints.simulation import Approach
from trialapp.online import Rule
from trialapp.online.kernels import FAR
from trialapp.online.meetings import Board, Test, Waiting
from trialapp.simulation.model import Course, Model


class Agenda(NamedTuple):
    """What the driver reads. Counts of discoveries start from the recorded ones.

    For each analysis in the order of time there are its ``arms``, ``looks``, the ``bounds`` N that
    waits then lapse by, and the ``thresholds`` for futility. ``waiting`` has a column for each arm
    that waits at the start: its place among the recorded, its need, and since when.
    """

    arms: Ints
    looks: Ints
    bounds: Ints
    thresholds: Floats
    patients: Ints
    waiting: Ints
    ended: int
    deadline: int  # 0 where no arm waits
    alpha: float
    sided: int


class Timetable:
    def __init__(self, rule: Rule, model: Model, approach: Approach) -> None:
        self._rule, self._model, self._approach = rule, model, approach
        waiting = sum(past.waiting_since is not None for past in model.recorded)
        self._counts = model.tests + waiting * rule.entry.waits
        self.size = model.analyses * self._counts

    def run(
        self, p: Floats, follow: bool = True, go_on: Callable[[], object] = bool
    ) -> tuple[Flags, Floats]:
        """For each row of ``p``, the decisions, the recorded first, and an arm's mean patients.

        Arms stop for futility if they ``follow`` the advice. ``go_on`` may raise, to cancel.
        """
        from trialapp.simulation.driver import drive

        model, agenda, levels = self._model, self._agenda, self._levels
        if p.shape[1] != model.analyses:  # compiled code does not check its indices
            raise ValueError(f"{p.shape[1]} p-values for {model.analyses} analyses")
        if not follow:
            agenda = agenda._replace(thresholds=np.ones_like(agenda.thresholds))
        start = [bool(past.rejected) for past in model.recorded] + [False] * model.tests
        rejected, patients, row = np.empty((len(p), len(start)), np.bool_), np.empty(len(p)), 0
        p, before = np.ascontiguousarray(p), np.array(start)
        while True:
            row, arm, count = drive(p, levels, agenda, before, row, rejected, patients)
            if row == len(p):
                return rejected, patients
            go_on()
            path, board = self._course.paths[arm], self._board
            verdict = board.verdict(Test(self._slots[1][arm], 1.0, path), board.found + count)
            levels[arm, count - 1] = path.levels(verdict.arm_level) if path else verdict.level

    @cached_property
    def _course(self) -> Course:
        return self._model.course(self._approach)

    @cached_property
    def _levels(self) -> Floats:
        return np.full((self._model.tests, self._counts, len(self._course.patients)), np.nan)

    @cached_property
    def _slots(self) -> tuple[list[int], list[int]]:
        """Those of the recorded arms, and of the simulated."""
        model = self._model
        held, ended = [arm.slot for arm in model.running], len(model.recorded)
        free = sorted(set(range(1, ended + model.tests + 1)) - set(held))
        return free[:ended], held + free[ended:]

    @cached_property
    def _board(self) -> Board:
        """As the simulation starts."""
        model, rule, waiting = self._model, self._rule, {}
        for slot, past in zip(self._slots[0], model.recorded, strict=True):
            if past.waiting_since and rule.entry.waits:
                path = self._course.paths[0]
                if model.looks and path:
                    path = model.looks.path(past.fractions, past.information, path.sided)
                waiting[slot] = Waiting(Test(slot, past.p_value, path), past.waiting_since)
        found, ended = sum(bool(past.rejected) for past in model.recorded), len(model.recorded)
        board = Board(rule, self._bounds(ended + len(model.running))[-1], found, ended, waiting)
        board.lapse()
        return board

    def _bounds(self, slots: int) -> list[int]:
        """N as it was when this many slots were taken, and as it was amended before the next."""
        rule = self._rule
        before = [rule.bound or FAR, *(a.bound for a in rule.amendments if a.after < slots)]
        return [before[-1], *(a.bound for a in rule.amendments if a.after == slots)]

    @cached_property
    def _agenda(self) -> Agenda:
        model, rule, course, board = self._model, self._rule, self._course, self._board
        taken = [min(arm.looks_taken, len(course.patients) - 1) for arm in model.running]
        taken += [0] * (model.tests - len(taken))
        slots, rows, thresholds = board.ended + len(model.running), [], []
        for look, arm in (divmod(int(column), model.tests) for column in course.order):
            if look >= taken[arm]:
                slots += not look
                bounds = self._bounds(slots)
                rows.append((arm, look, bounds[-1] if look else min(bounds)))
                path = course.paths[arm]
                advice = model.looks and path and model.looks.threshold(path.fractions[look])
                thresholds.append(advice or 1.0)
        waiting = [
            (self._slots[0].index(slot), board.need(one.test) - board.found, one.since)
            for slot, one in board.waiting.items()
        ]
        arms, looks, limits = np.array(rows, np.int64).T.copy()
        deadline = FAR if rule.deadline is None else rule.deadline
        return Agenda(
            arms=arms,
            looks=looks,
            bounds=limits,
            thresholds=np.array(thresholds, np.float64),
            patients=course.patients,
            waiting=np.array(waiting, np.int64).reshape(-1, 3).T.copy(),
            ended=board.ended,
            deadline=min(deadline, FAR) * rule.entry.waits,
            alpha=float(rule.alpha),
            sided=course.paths[0].sided if course.paths[0] else 1,
        )
