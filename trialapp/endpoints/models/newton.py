"""The maximum of a concave log-likelihood, by Newton's method with step halving.

A coefficient whose estimate is infinite stops once it has nothing left to gain. Its variance is
then huge, and the others' estimates are those of the limit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Floats

# From the coefficients to the log-likelihood, its gradient and the information.
Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]

_STEPS, _HALVINGS = 80, 40
_GAIN = 1e-10  # twice what a further step would add
_RIDGE = 1e-14  # keeps the information invertible where a coefficient has none


class Maximum(NamedTuple):
    at: Floats
    value: float
    covariance: Floats
    converged: bool


def maximise(likelihood: Likelihood, start: Floats, fixed: int = 0) -> Maximum:
    """The first ``fixed`` coefficients stay as they start."""
    at, free = start, slice(fixed, None)
    with np.errstate(all="ignore"):
        value, gradient, information = likelihood(at)
        for _ in range(_STEPS):
            step = np.zeros(len(at))
            step[free] = _solve(information[free, free], gradient[free])
            done = abs(gradient @ step) < _GAIN
            for _ in range(_HALVINGS):
                found = likelihood(at + step)
                sound = np.isfinite(found[0]) and np.isfinite(found[2]).all()
                if sound and found[0] >= value - 1e-12 * (1 + abs(value)):
                    at, (value, gradient, information) = at + step, found
                    break
                step /= 2
            else:
                break
            if done:
                break
        return Maximum(at, value, _solve(information, np.eye(len(at))), bool(done))


def _solve(information: Floats, right: Floats) -> Floats:
    ridge = _RIDGE * (1 + information.diagonal().max(initial=0))
    return np.linalg.solve(information + ridge * np.eye(len(information)), right)
