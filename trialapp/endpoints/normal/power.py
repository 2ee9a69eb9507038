"""Planning for a normal outcome with the same SD in both groups."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import betaincinv, nctdtr, ndtr, ndtri, stdtrit

from trialapp import checks, figures
from trialapp.arrays import Flags, Floats
from trialapp.endpoints.groups import Cohort, Group
from trialapp.endpoints.limit import InTheLimit
from trialapp.endpoints.method import Method, tail_area
from trialapp.endpoints.normal import LARGEST
from trialapp.endpoints.normal.ancova import ANCOVA
from trialapp.endpoints.normal.mean_tests import WELCH, Z_ON_KNOWN_SD, Z_ON_SAMPLE_SDS, MeanTest
from trialapp.endpoints.power import Assumptions, OnTotals, Power, Quantity

# The trapezoid rule over normal scores, whose error falls exponentially with the step.
_SCORES = np.linspace(-6, 6, 241)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_LEAST_TAIL = 1e-100  # below it, SciPy's quantiles of t overflow


class TrueMeans(OnTotals):
    """``effect`` is the true difference, and ``baseline`` the SD, unless the design knows one."""

    TITLE, TESTS = "Continuous (a mean)", (WELCH, Z_ON_SAMPLE_SDS, Z_ON_KNOWN_SD)
    EFFECT = Quantity("difference", "True difference in means", "The true difference in means")
    EFFECT_HELP = " It is the arm's mean minus the control's."
    BASELINE = Quantity("sd", "SD in both groups", "The SD", above=0)

    @classmethod
    def for_method(cls, method: Method) -> type[Assumptions] | None:
        return _MeansInTheLimit if method.test is ANCOVA else super().for_method(method)

    @staticmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, float]:
        # The plain limits come first, so that an ordinary slip gets an ordinary message.
        sd = method.sigma or checks.number("The SD", baseline, above=0)
        checks.number("The difference in means", effect)
        checks.number("The SD", sd, above=1 / LARGEST, below=LARGEST)
        return checks.number("The difference in means", effect, above=-LARGEST, below=LARGEST), sd

    @staticmethod
    def baseline_like(control: Group | None, sigma: float | None) -> float:
        return sigma or float(f"{(control and control.sd) or 1:.3g}")

    @property
    def truth(self) -> str:
        return f"a true difference of {self.effect:g} with an SD of {self.baseline:g}"

    def expected(self, n: int) -> tuple[Cohort, Cohort]:
        sd = self.baseline
        return Cohort(n, mean=self.effect, sd=sd), Cohort(self.control_n, mean=0.0, sd=sd)

    def shows(self, n: int) -> str:
        return f"a difference of {self.effect:g} in {figures.count(n, 'patient')}"

    def power(self, n: int, level: float) -> Power:
        """With a known SD, the normal formula. With sample SDs, an integral over the arm's share
        of the two sums of squares: given that, the statistic is a multiple of a noncentral t."""
        if level <= 0:
            return Power(0.0, 0.0)
        m, both = self.control_n, self.null.sided == 2
        error = _error(n, 1, m, 1)
        shift = self.benefit / self.baseline / error
        if self.method.sigma is not None:
            critical = self._critical(level, n, 1, 1)
            return Power(float(ndtr(shift - critical)), float(ndtr(-shift - critical)) * both)
        df = n + m - 2
        share = betaincinv((n - 1) / 2, (m - 1) / 2, ndtr(_SCORES))
        sd, control_sd = np.sqrt(share * df / (n - 1)), np.sqrt((1 - share) * df / (m - 1))
        critical = self._critical(level, n, sd, control_sd) * _error(n, sd, m, control_sd) / error
        return Power(_beyond(critical, df, shift), _beyond(critical, df, -shift) if both else 0.0)

    def needs(self, n: int, level: float) -> str:
        m, sd, sides = self.control_n, self.baseline, ("above", "below")[:: self.null.sign]
        gap = self._gap(n, level)
        place = (
            f"at {'most' if gap < 0 else 'least'} {figures.measure(abs(gap))} {sides[int(gap < 0)]}"
        )
        return (
            f"To graduate, an arm of {n:,} needs a mean {place} that of a "
            f"control of {m:,}, if both show an SD of {sd:g}."
        )

    def edge(self, n: int, level: float) -> str:
        difference = figures.measure(self.null.sign * self._gap(n, level))
        return f"a difference of {difference} or {'more' if self.null.sign > 0 else 'less'}"

    def draw(self, n: int, size: int, arm: Generator, control: Generator) -> tuple[Floats, Flags]:
        def summary(rng: Generator, patients: int) -> tuple[Floats, Any]:
            mean = rng.standard_normal(size) / math.sqrt(patients)
            if self.method.sigma is not None:
                return mean, 1.0
            return mean, np.sqrt(rng.chisquare(patients - 1, size) / (patients - 1))

        (mean, sd), (control_mean, control_sd) = summary(arm, n), summary(control, self.control_n)
        difference = (self.effect - self.null.value) / self.baseline + mean - control_mean
        statistic = difference / _error(n, sd, self.control_n, control_sd)
        p = tail_area(statistic, self.null.alternative, self._df(n, sd, control_sd))
        return p, difference * self.null.sign > 0

    def _gap(self, n: int, level: float) -> float:
        """How far the arm's mean must lie on the better side of its control's."""
        reach = self.baseline * self._critical(level, n, 1, 1) * _error(n, 1, self.control_n, 1)
        return float(reach - abs(self.null.value))

    def _df(self, n: int, sd: Any, control_sd: Any) -> Any:
        assert isinstance(self.method.test, MeanTest)
        return self.method.test.df(n, sd, self.control_n, control_sd)

    def _critical(self, level: float, n: int, sd: Any, control_sd: Any) -> Any:
        """The statistic whose p-value is the level."""
        tail, df = min(level, 1 - 1e-9) / self.null.sided, self._df(n, sd, control_sd)
        return -ndtri(tail) if df is None else -stdtrit(df, max(tail, _LEAST_TAIL))


class _MeansInTheLimit(InTheLimit):
    """For an adjusted test, from the SD that the strata and covariates leave."""

    EFFECT = TrueMeans.EFFECT
    BASELINE = TrueMeans.BASELINE._replace(label="SD left after adjustment")
    checked, baseline_like = staticmethod(TrueMeans.checked), staticmethod(TrueMeans.baseline_like)

    @property
    def truth(self) -> str:
        return f"a true difference of {self.effect:g} with a residual SD of {self.baseline:g}"

    def errors(self, n: int) -> tuple[float, float]:
        error = self.baseline * float(_error(n, 1, self.control_n, 1))
        return error, error


def _error(n: int, sd: Any, m: int, control_sd: Any) -> Any:
    return np.sqrt(sd**2 / n + control_sd**2 / m)


def _beyond(critical: Floats, df: int, shift: float) -> float:
    chances = nctdtr(df, -shift, -critical)
    # SciPy gives NaN far out in the tails, where the chance is 0 or 1.
    return float(np.clip(np.where(np.isnan(chances), shift > critical, chances) @ _WEIGHTS, 0, 1))
