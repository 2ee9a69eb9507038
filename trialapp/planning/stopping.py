"""Where an arm with interim looks stops, at one arm level.

Taken alone, each look's chance of meeting a boundary is the test's own power at that look's size.
The looks are then joined as normal statistics with correlation sqrt(t_j / t_k). That is exact for
z with a known SD, and for other tests it keeps what they lose in small samples.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from trialapp.arrays import Floats
from trialapp.endpoints.power import Power
from trialapp.online.boundaries import crossing
from trialapp.online.looks import Looks

# The power of one analysis alone, at this fraction of the plan and this level.
Alone = Callable[[float, float], Power]

_TINY = 1e-15


class Stops(NamedTuple):
    """For each analysis, the chance that the arm ends there with a discovery for ``efficacy`` or
    for ``harm``, or for ``futility``: on advice that is followed, or by missing the last level."""

    efficacy: tuple[float, ...]
    harm: tuple[float, ...]
    futility: tuple[float, ...]
    tooth: float = 0.0

    @property
    def power(self) -> Power:
        return Power(sum(self.efficacy), sum(self.harm), self.tooth)

    def expected(self, sizes: Sequence[float]) -> float:
        """The mean size at the end, given the size at each analysis."""
        return float(np.sum([self.efficacy, self.harm, self.futility], axis=0) @ sizes)


def stops(looks: Looks, sided: int, arm_level: float, alone: Alone, taken: int = 0) -> Stops:
    """The first ``taken`` looks are past, and stop nothing."""
    path = looks.path(sided=sided)
    ahead = list(zip(path.fractions, path.levels(arm_level), strict=True))[taken:]
    met = np.array([alone(fraction, level) for fraction, level in ahead])
    on = np.array([goes_on(alone, sided, t, looks.threshold(t)) for t, _ in ahead[:-1]] + [(1, 0)])

    def joined(teeth: int) -> Floats:
        better, stays = met[:, 0] + teeth * met[:, 2], on[:, 0] + teeth * on[:, 1]
        found = _joined(better, met[:, 1], stays, path.information[taken:])
        return np.pad(found, ((0, 0), (taken, 0)))

    found, tooth = joined(0), 0.0
    if met[:, 2].any() or on[:, 1].any():
        tooth = max(abs(float((joined(teeth) - found)[0].sum())) for teeth in (-1, 1))
    efficacy, harm, futility = map(tuple, found.tolist())
    return Stops(efficacy, harm, futility, tooth)


def goes_on(alone: Alone, sided: int, fraction: float, threshold: float) -> tuple[float, float]:
    """The chance that the one-sided p-value is at most the threshold, and its tooth."""
    if threshold >= 1:
        return 1.0, 0.0
    if sided * threshold < 1:
        found = alone(fraction, sided * threshold)
        return found.better, found.tooth
    found = alone(fraction, 2 * (1 - threshold))
    return 1 - found.worse, found.tooth


def cut(chances: Floats) -> Floats:
    """The standard normal scores that have these chances below them."""
    scores: Floats = ndtri(np.clip(chances, _TINY, 1 - _TINY))
    return scores


def _joined(better: Floats, worse: Floats, stays: Floats, information: tuple[float, ...]) -> Floats:
    """Rows for efficacy, harm and futility, from each look's chances taken alone."""
    upper, harmful, lower = (
        (side * cut(chances)).tolist()
        for side, chances in ((-1, better), (1, worse), (1, np.maximum(worse, 1 - stays)))
    )
    up, down = crossing(upper, lower, information, 0.0)
    harm = down * (worse > 0)
    for k in (k + 1 for k in range(len(upper)) if worse[k] > 0 and lower[k] > harmful[k]):
        last = [*lower[: k - 1], harmful[k - 1]]
        harm[k - 1] = crossing(upper[:k], last, information[:k], 0.0)[1][-1]
    up *= better > 0
    futility = np.maximum(down - harm, 0) * (stays < 1)
    futility[-1] = max(0.0, 1 - up.sum() - harm.sum() - futility[:-1].sum())
    return np.array([up, harm, futility])
