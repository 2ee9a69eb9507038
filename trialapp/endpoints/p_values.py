"""P-values as arrays. A live decision, a power calculation and a simulation all call these."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr

from trialapp.arrays import Floats
from trialapp.endpoints import exact
from trialapp.endpoints.method import Alternative, check_size


def from_statistic(z: ArrayLike, alternative: Alternative, df: ArrayLike | None = None) -> Floats:
    """The p-value of a normal statistic, or of Student's t with ``df`` degrees of freedom."""
    z = np.asarray(z, dtype=np.float64)
    lower = z if alternative == "less" else -z if alternative == "greater" else -np.abs(z)
    tail: Floats = ndtr(lower) if df is None else stdtr(df, lower)
    return 2 * tail if alternative == "two-sided" else tail


def score_test(
    n: ArrayLike,
    events: ArrayLike,
    control_n: ArrayLike,
    control_events: ArrayLike,
    alternative: Alternative,
) -> Floats:
    """The z-test of two rates, pooled and uncorrected; 1 with no events or only events."""
    n, x, m, y = (np.asarray(a, dtype=np.float64) for a in (n, events, control_n, control_events))
    rate = (x + y) / (n + m)
    error = np.sqrt(rate * (1 - rate) * (1 / n + 1 / m))
    z = (x / n - y / m) / np.where(error > 0, error, 1)
    return np.where(error > 0, from_statistic(z, alternative), 1.0)


def welch_df(n: ArrayLike, sd: ArrayLike, control_n: ArrayLike, control_sd: ArrayLike) -> Floats:
    """The Welch-Satterthwaite degrees of freedom."""
    n, sd, m, control_sd = (np.asarray(a, dtype=np.float64) for a in (n, sd, control_n, control_sd))
    share = sd**2 / n / (sd**2 / n + control_sd**2 / m)
    df: Floats = 1 / (share**2 / (n - 1) + (1 - share) ** 2 / (m - 1))
    return df


def table(test: str, n: int, control_n: int, alternative: Alternative) -> Floats:
    """A binomial test's p-value for each count of events in the arm (rows) and the control."""
    check_size(test, n, control_n)
    if test == "z":
        events, control_events = np.ogrid[: n + 1, : control_n + 1]
        return score_test(n, events, control_n, control_events, alternative)
    return (exact.fisher_table if test == "fisher" else exact.boschloo_table)(
        n, control_n, alternative
    )
