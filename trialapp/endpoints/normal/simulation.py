"""Simulated normal outcomes with the same SD in every group, drawn in units of that SD."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from trialapp import checks
from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import Null
from trialapp.endpoints.normal.mean_tests import WELCH, Z_ON_KNOWN_SD, Z_ON_SAMPLE_SDS
from trialapp.endpoints.simulation import Approach, Enrolment, Outcomes, PValues, running_total
from trialapp.errors import TrialError


class Measurements(Outcomes):
    ENDPOINT, TITLE, KEY, QUICK, SYMMETRIC = "normal", "Normal", "sigma", "z", True
    # In a scenario "z" is always on the known SD. In a trial it is so only with a sigma.
    TESTS: ClassVar = {"z": Z_ON_KNOWN_SD, "t": WELCH, "z-estimated": Z_ON_SAMPLE_SDS}
    EXAMPLE: ClassVar = {"sigma": 6, "effect": 2.5, "drift": 2, "test": "t"}

    def __init__(self, baseline: object, null: Null) -> None:
        super().__init__(baseline, null)
        self.sigma = checks.number("sigma", baseline, least=1e-50, most=1e50)

    @staticmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[Any, float, float]:
        sd = sigma or float(f"{(control and control.sd) or 1:.2g}")
        return sd, sd, math.inf

    def check_change(self, label: str, change: float) -> None:
        checks.number(label, change, least=-1e6 * self.sigma, most=1e6 * self.sigma)

    def check_sizes(self, test: str, sizes: Sequence[tuple[int, int]]) -> None:
        if min(map(min, sizes)) < self.TESTS[test].fewest:
            raise TrialError("A test on the groups' own SDs needs at least 2 patients in each.")

    def draw(
        self, rng: Generator, rows: int, plan: Enrolment, approaches: Sequence[Approach]
    ) -> PValues:
        counts, shape = np.diff(plan.edges), (rows, plan.analyses)
        n, added, fewest = plan.arm_size, plan.added, plan.arm_size.min()
        if not fewest:
            n, added = np.maximum(n, 1), np.maximum(added, 1)
        sums = np.sqrt(counts) * rng.standard_normal((rows, counts.shape[1]))
        new = rng.standard_normal(shape) / np.sqrt(added)
        if np.any(plan.period_drift) or np.any(plan.arm_drift):
            sums += counts * (plan.period_drift / self.sigma)
            new += plan.arm_drift / self.sigma
        means, running = plan.mean_so_far(new), running_total(sums)
        if not all(self.TESTS[test].takes_sigma for test, _ in approaches):
            # Drawn last, so as to move no other number.
            own = plan.so_far(2 * rng.standard_gamma((added - 1) / 2, shape))
            between = n * np.maximum(plan.mean_so_far(new**2) - means**2, 0)
            variance = (own + between) / np.maximum(n - 1, 1)
            inside = 2 * rng.standard_gamma(np.maximum(counts - 1, 0) / 2, sums.shape)
            squares = running_total(inside + sums**2 / np.maximum(counts, 1))
        found = {}
        for approach in approaches:
            test, controls = self.TESTS[approach.test], approach.controls
            m = plan.within(plan.edges, controls)
            control_mean, df = plan.within(running, controls) / m, None
            if test.takes_sigma:
                error = np.sqrt(1 / n + 1 / m)
            else:
                spread = np.maximum(plan.within(squares, controls) - m * control_mean**2, 1e-300)
                control_variance = spread / (m - 1)
                error = np.sqrt(variance / n + control_variance / m)
                df = test.df(np.maximum(n, 2), np.sqrt(variance), m, np.sqrt(control_variance))
            gap = means - control_mean
            found[approach] = [
                self.tail(plan, (gap + (effect - self.at_null) / self.sigma) / error, df)
                for effect in plan.effects
            ]
            if fewest < test.fewest:  # such an arm cannot be tested
                for p in found[approach]:
                    np.copyto(p, 1.0, where=plan.arm_size < test.fewest)
        return found
