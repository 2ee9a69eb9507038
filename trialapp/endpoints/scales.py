"""The scales on which an effect is measured."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from trialapp import figures


class Scale(NamedTuple):
    """How an effect is measured. It is ``neutral`` where the arm and its control are alike.

    In ``title``, {} stands for what is measured. Readers see it times ``factor``, as ``written``
    or else as precisely as its interval warrants, and in ``amount`` {} stands for that figure. No
    effect lies as far as ``reach`` from neutral.
    """

    name: str = "Difference"
    title: str = "Difference in {} (arm minus control)"
    neutral: float = 0
    factor: float = 1
    written: Callable[[float], str] | None = None
    interval: str = ""  # whose method, if it is not the test's own
    amount: str = "{}"
    reach: float = math.inf
    step: float = 0  # of `written`: a narrower interval needs more decimals

    @property
    def key(self) -> str:
        """As a decision stores it."""
        return self.name.lower()

    @property
    def is_ratio(self) -> bool:
        return self.neutral == 1

    def linear(self, effect: float) -> float:
        """Where its estimate is near normal: for a ratio, its log."""
        return math.log(effect) if self.is_ratio else effect

    def natural(self, linear: float) -> float:
        """Undoes `linear`."""
        return math.exp(min(max(linear, -700), 700)) if self.is_ratio else linear

    def write(self, effect: float, ends: Sequence[float] = ()) -> str:
        """An estimate or an end of its interval, which has these ``ends``."""
        value, spread = self.factor * effect, self.factor * (ends[1] - ends[0]) / 2 if ends else 0
        if self.written is None:
            return figures.measure(value, spread)
        if 0 < spread < self.step:
            return figures.measure(value, 10 * spread)
        return self.written(value)

    def size(self, value: float) -> str:
        """A margin or its like in words, as "10 percentage points"."""
        return self.amount.format(f"{self.factor * value:.4g}")


def _ratio(name: str, title: str, amount: str) -> Scale:
    return Scale(
        name, f"{title} (arm over control)", 1, written=figures.ratio, amount=amount, step=0.01
    )


DIFFERENCE = Scale()
RATIO = _ratio("Ratio", "Ratio for the {}", "a ratio of {}")
ODDS_RATIO = _ratio("Odds ratio", "Odds ratio for the {}", "an odds ratio of {}")
HAZARD_RATIO = _ratio("Hazard ratio", "Hazard ratio for the {}", "a hazard ratio of {}")
