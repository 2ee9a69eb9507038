"""Correlated normal statistics: section 5.2 of Robertson and Wason (2018)."""

import math
from collections.abc import Sequence

import numpy as np

from trialapp import checks
from trialapp.arrays import Floats, Ints
from trialapp.endpoints.method import Alternative
from trialapp.endpoints.simulation import Approach, PValues
from trialapp.online.guarantee import Setting
from trialapp.simulation.keys import MAX_HYPOTHESES, Keys
from trialapp.simulation.model import Model, read_shares

ALTERNATIVES = ("gaussian", "exponential", "constant")


class Correlated(Model):
    """One common factor with random signs gives every pair a correlation of rho or -rho."""

    KEYS = ("hypotheses", "rho", "alternative", "effective_share")

    def __init__(self, keys: Keys) -> None:
        get = keys.get
        self.tests = checks.whole("hypotheses", get("hypotheses"), least=2, most=MAX_HYPOTHESES)
        self.rho = checks.number("rho", get("rho"), least=0, most=1)
        self.alternative = checks.choice("alternative", get("alternative"), ALTERNATIVES)
        self.sided = 2 if self.alternative == "gaussian" else 1
        self.shares = read_shares(keys)

    def approach(self, keys: Keys) -> Approach:
        return Approach("", "all")  # the statistics are drawn, so there is no test to choose

    def draw(self, rng: np.random.Generator, rows: int, approaches: Sequence[Approach]) -> PValues:
        from trialapp.endpoints.compiled import normal_tail

        shape = (rows, self.tests)
        common = math.sqrt(self.rho) * rng.standard_normal((rows, 1))
        signs = 2 * rng.integers(2, size=shape, dtype=np.int8) - 1
        z = signs * common + math.sqrt(1 - self.rho) * rng.standard_normal(shape)
        side: Alternative = "two-sided" if self.sided == 2 else "greater"
        p = [normal_tail(z, side), normal_tail(z + self._means(rng, shape), side)]
        return dict.fromkeys(approaches, p)

    def _means(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats | float:
        scale = math.sqrt(2 * math.log(self.tests))
        if self.alternative == "gaussian":
            return rng.normal(0, scale, shape)
        if self.alternative == "exponential":
            return rng.exponential(scale, shape)
        return scale if self.tests <= 100 else math.sqrt(math.log(self.tests))

    def lags(self, approach: Approach) -> Ints:
        return np.arange(self.tests) * (self.rho > 0)

    def setting(self, approach: Approach) -> Setting:
        return Setting("unknown" if self.rho else "independent")
