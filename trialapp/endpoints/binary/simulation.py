"""Simulated binary outcomes."""

import math
from collections.abc import Sequence
from threading import Lock
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from trialapp import checks
from trialapp.arrays import Floats, Ints
from trialapp.endpoints.binary.rate_tests import BOSCHLOO, FISHER, SCORE, RateTest
from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import Null
from trialapp.endpoints.simulation import Approach, Enrolment, Outcomes, PValues, running_total
from trialapp.errors import Parameter, TrialError

# An exact test is looked up in a table with a cell for each result, one for each pair of sizes.
_MAX_PATIENTS = 4_000
_MAX_CELLS = {FISHER: 20_000_000, BOSCHLOO: 500_000}


class Events(Outcomes):
    """``rate`` is the control's chance of the better result."""

    ENDPOINT, TITLE, KEY, QUICK = "binomial", "Binary", "control_rate", "z"
    TESTS: ClassVar = {test.name: test for test in (FISHER, BOSCHLOO, SCORE)}

    def __init__(self, baseline: object, null: Null) -> None:
        super().__init__(baseline, null)
        given = checks.number("control_rate", baseline, least=0, most=1)
        self.rate = given if self.higher else 1 - given
        self._tables: dict[tuple[RateTest, int, int], Floats] = {}
        self._lock = Lock()

    @staticmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[Any, float, float]:
        rate = float(f"{control['events'] / control.n:.2g}") if control else 0.3
        rate = min(max(rate, 0.01), 0.99)
        return rate, math.sqrt(rate * (1 - rate)), 0.6 * (1 - rate if higher else rate)

    def check_change(self, label: str, change: float) -> None:
        rate = round(self.rate + change, 12)
        if not 0 <= rate <= 1:
            raise TrialError(
                label if isinstance(label, Parameter) else Parameter(label),
                f" is {change:g}, which takes the rate to "
                f"{rate if self.higher else 1 - rate:g}; a rate must stay from 0 to 1.",
            )

    def check_sizes(self, test: str, sizes: Sequence[tuple[int, int]]) -> None:
        chosen = self.TESTS[test]
        if chosen.validity != "exact":
            return
        chosen.check_size(*max(sizes, key=lambda pair: (pair[0], -pair[1])))
        remedy = "Choose the z-test, which at this size gives nearly the same results."
        if (largest := max(map(sum, sizes))) > _MAX_PATIENTS:
            raise TrialError(
                f"{chosen.title} is simulated for at most {_MAX_PATIENTS:,} "
                f"patients in an arm and its control together; here they are {largest:,}. {remedy}"
            )
        for kind, most in _MAX_CELLS.items():
            tables = {pair for pair in sizes if chosen.at_size(*pair) is kind}
            if (cells := sum((n + 1) * (m + 1) for n, m in tables)) > most:
                raise TrialError(
                    f"{chosen.title} needs tables of {cells:,} cells for these {len(tables):,} "
                    f"sizes of control; they may have at most {most:,}. {remedy}"
                )

    def draw(
        self, rng: Generator, rows: int, plan: Enrolment, approaches: Sequence[Approach]
    ) -> PValues:
        counts, n, added = (
            sizes.astype(np.int64) for sizes in (np.diff(plan.edges), plan.arm_size, plan.added)
        )

        def events(size: Ints, change: Floats | float, columns: int) -> Ints:
            rate = np.clip(self.rate + change, 0, 1)  # it can be out by rounding alone
            return rng.binomial(size, rate, (rows, columns))

        running = running_total(
            events(counts, plan.period_drift, counts.shape[1]).astype(np.float64)
        )
        arms = [
            plan.so_far(events(added, plan.arm_drift + effect, plan.analyses))
            for effect in plan.effects
        ]
        found = {}
        for approach in approaches:
            m, y = (
                plan.within(totals, approach.controls).astype(np.int64)
                for totals in (plan.edges, running)
            )
            test = self.TESTS[approach.test]
            found[approach] = [
                self.directed(plan, self._test(test, n, x, m[0], y), x * m - y * n) for x in arms
            ]
        return found

    def _test(self, test: RateTest, n: Ints, x: Ints, m: Ints, y: Ints) -> Floats:
        if test is SCORE:
            return SCORE.p_values(n, x, m, y, self.side, self.at_null)
        p = np.empty(x.shape)
        for i, sizes in enumerate(zip(n.tolist(), m.tolist(), strict=True)):
            with self._lock:
                if (key := (test, *sizes)) not in self._tables:
                    self._tables[key] = test.at_size(*sizes).table(*sizes, self.side)
            p[:, i] = self._tables[key][x[:, i], y[:, i]]
        return p
