"""Tests that overlap in time: arms with interim looks, and arms that wait for a second chance.

Each test has a *need*: the number of discoveries, its own included, at which it meets its level.
`kernels.step_up` on the needs is then the whole rule, here and in simulations.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trialapp.online.kernels import FAR, NEVER, rejects, step_up
from trialapp.online.looks import Path
from trialapp.online.rule import Rule

# The p-value of an arm that holds its place and cannot be a discovery: stopped, or blinded.
NO_RESULT = math.inf


class Test(NamedTuple):
    """One analysis of the arm in ``slot``. Its ``path`` is None in a design without looks."""

    slot: int
    p: float
    path: Path | None = None
    final: bool = True


class Waiting(NamedTuple):
    """A final analysis that missed, when ``since`` arms had ended."""

    test: Test
    since: int


class Verdict(NamedTuple):
    level: float
    arm_level: float
    rejected: bool


def arm_level(rule: Rule, term: float, slot: int, count: int) -> float:
    """For the arm in this slot, with this term of the sequence, if it were discovery ``count``."""
    c = rule.entry.constants(rule)
    multiple = max(c.start + c.gain * (count - 1), 1.0)
    if c.harmonic:
        return c.alpha * term * min(multiple, slot) / sum(1 / (i + 1) for i in range(slot))
    return c.alpha * term * multiple


@dataclass
class Board:
    """How the testing stands: the discoveries ``found``, the arms ``ended`` and, by slot, those
    ``waiting``. ``bound`` is N as it is now, which a replay moves."""

    rule: Rule
    bound: int | None
    found: int = 0
    ended: int = 0
    waiting: dict[int, Waiting] = field(default_factory=dict)

    def verdict(self, test: Test, count: int) -> Verdict:
        """If it were discovery ``count``."""
        share = arm_level(self.rule, float(self.rule.terms(test.slot)[-1]), test.slot, count)
        if test.path or test.slot in self.waiting:
            share = min(share, self.rule.alpha)
        level = test.path.level(share) if test.path else share
        return Verdict(level, share, bool(rejects(test.p, level)))

    def need(self, test: Test) -> int:
        def meets(count: int) -> bool:
            return self.verdict(test, count).rejected

        if not meets(FAR):
            return NEVER
        high = 1
        while not meets(high):
            high *= 2
        return bisect_left(range(high), True, high // 2 + 1, key=meets) if high > 1 else 1

    def meet(self, tests: Sequence[Test]) -> dict[int, Verdict]:
        """Take one meeting's tests. Returns, by slot, their verdicts and the waiting arms'."""
        in_order = sorted(tests)
        verdicts: dict[int, Verdict] = {}
        for batch in [in_order] if self.rule.entry.takes_batches else ([t] for t in in_order):
            together = [*batch, *(waiting.test for waiting in self.waiting.values())]
            k = step_up(np.array([self.need(test) for test in together]), self.found)
            verdicts |= {t.slot: self.verdict(t, self.found + max(k, 1)) for t in together}
            self.found += k
        self.ended += sum(test.final or verdicts[test.slot].rejected for test in tests)
        if self.rule.entry.waits:
            new = {test.slot: Waiting(test, self.ended) for test in tests if test.final}
            every = (self.waiting | new).items()
            self.waiting = {slot: one for slot, one in every if not verdicts[slot].rejected}
            self.lapse()
        return verdicts

    def lapse(self) -> None:
        """End the waits that are past their deadline, or that no later analysis could lift."""
        deadline = math.inf if self.rule.deadline is None else self.rule.deadline
        left = FAR if self.bound is None else self.bound - self.ended
        needs = {
            slot: self.need(one.test)
            for slot, one in self.waiting.items()
            if left and self.ended - one.since < deadline
        }
        best = self.found + left  # every arm to come is a discovery
        best += step_up(np.array(list(needs.values())), best)
        self.waiting = {slot: self.waiting[slot] for slot in needs if needs[slot] <= best}

    def shortfall(self, slot: int) -> int | None:
        """How many more discoveries would lift a waiting arm, if any number would. The other
        waiting arms that they would lift on the way are not counted among them."""
        needs = sorted(self.need(one.test) for one in self.waiting.values())
        own = self.need(self.waiting[slot].test)
        gaps = (need - rank - self.found for rank, need in enumerate(needs, 1) if need >= own)
        return None if own == NEVER else max(1, min(gaps))
