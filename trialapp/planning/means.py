"""Planning for a normal outcome with the same SD in both groups."""

import math
from typing import Any

import numpy as np
from scipy.special import betaincinv, nctdtr, ndtr, ndtri, stdtrit

from trialapp.arrays import Flags, Floats
from trialapp.endpoints import p_values as tests
from trialapp.planning.assumptions import Assumptions, Power

# The trapezoid rule over normal scores, whose error falls exponentially with the step.
_SCORES = np.linspace(-6, 6, 241)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_LEAST_TAIL = 1e-100  # below it, SciPy's quantiles of t overflow


def power(given: Assumptions, n: int, level: float) -> Power:
    """With a known SD, the normal formula. With sample SDs, an integral over the arm's share of
    the two sums of squares: given that share, the statistic is a multiple of a noncentral t."""
    if level <= 0:
        return Power(0.0, 0.0)
    m, both = given.control_n, given.method.sided == 2
    error = _error(n, 1, m, 1)
    shift = given.benefit / given.sd / error
    if given.method.sigma is not None:
        critical = _critical(given, level, n, 1, 1)
        return Power(float(ndtr(shift - critical)), float(ndtr(-shift - critical)) * both)
    df = n + m - 2
    share = betaincinv((n - 1) / 2, (m - 1) / 2, ndtr(_SCORES))
    sd, control_sd = np.sqrt(share * df / (n - 1)), np.sqrt((1 - share) * df / (m - 1))
    critical = _critical(given, level, n, sd, control_sd) * _error(n, sd, m, control_sd) / error
    return Power(_beyond(critical, df, shift), _beyond(critical, df, -shift) if both else 0.0)


def difference_needed(given: Assumptions, n: int, level: float) -> float:
    """The smallest observed benefit that graduates, if both groups show the assumed SD."""
    return float(given.sd * _critical(given, level, n, 1, 1) * _error(n, 1, given.control_n, 1))


def draw(
    given: Assumptions, n: int, size: int, arm: np.random.Generator, control: np.random.Generator
) -> tuple[Floats, Flags]:
    """Simulated p-values, and whether the arm did better than the control."""

    def summary(rng: np.random.Generator, patients: int) -> tuple[Floats, Any]:
        mean = rng.standard_normal(size) / math.sqrt(patients)
        if given.method.sigma is not None:
            return mean, 1.0
        return mean, np.sqrt(rng.chisquare(patients - 1, size) / (patients - 1))

    (mean, sd), (control_mean, control_sd) = summary(arm, n), summary(control, given.control_n)
    difference = given.arm / given.sd + mean - control_mean
    df = tests.welch_df(n, sd, given.control_n, control_sd) if given.method.test == "t" else None
    statistic = difference / _error(n, sd, given.control_n, control_sd)
    better = difference > 0 if given.method.better == "higher" else difference < 0
    return tests.from_statistic(statistic, given.method.alternative, df), better


def _error(n: int, sd: Any, m: int, control_sd: Any) -> Any:
    return np.sqrt(sd**2 / n + control_sd**2 / m)


def _critical(given: Assumptions, level: float, n: int, sd: Any, control_sd: Any) -> Any:
    """The statistic whose p-value is the level."""
    tail = min(level, 1 - 1e-9) / given.method.sided
    if given.method.test == "z":
        return -ndtri(tail)
    return -stdtrit(tests.welch_df(n, sd, given.control_n, control_sd), max(tail, _LEAST_TAIL))


def _beyond(critical: Floats, df: int, shift: float) -> float:
    chances = nctdtr(df, -shift, -critical)
    # SciPy gives NaN far out in the tails, where the chance is 0 or 1.
    return float(np.clip(np.where(np.isnan(chances), shift > critical, chances) @ _WEIGHTS, 0, 1))
