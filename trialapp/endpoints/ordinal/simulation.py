"""Simulated ordered categories, in the normal limit."""

import math
from typing import Any, ClassVar

import numpy as np

from trialapp import checks
from trialapp.endpoints.choosing import MAX_CATEGORIES
from trialapp.endpoints.groups import Group
from trialapp.endpoints.ordinal.proportional_odds import PROPORTIONAL_ODDS
from trialapp.endpoints.simulation import LogRatios
from trialapp.errors import Parameter, TrialError

_USUAL = (0.1, 0.2, 0.3, 0.25, 0.15)


class Categories(LogRatios):
    """The baseline is the control's share in each category, the lowest first."""

    ENDPOINT, TITLE, KEY, QUICK = "ordinal", "Ordinal", "control_shares", PROPORTIONAL_ODDS.name
    TESTS: ClassVar = {PROPORTIONAL_ODDS.name: PROPORTIONAL_ODDS}
    EXAMPLE: ClassVar = {"control_shares": list(_USUAL), "effect": 0.9, "drift": 0.5}

    @staticmethod
    def checked(baseline: object, label: str = "control_shares") -> tuple[float, ...]:
        """Shares that were rounded need not add up exactly."""
        if not isinstance(baseline, list | tuple) or not 2 <= len(baseline) <= MAX_CATEGORIES:
            raise checks.refusal(label, baseline, "a share for each category, the lowest first")
        each = Parameter(f"{label}: a share", label, "A share of {}")
        shares = [checks.number(each, x, least=0, below=1) for x in baseline]
        if abs(sum(shares) - 1) > 0.03 or max(shares) == sum(shares):
            raise TrialError(
                Parameter(label),
                f" add up to {sum(shares):.0%}; they must add up to 100%, over at least two "
                "categories.",
            )
        return tuple(share / sum(shares) for share in shares)

    @staticmethod
    def guess(control: Group | None, sigma: float | None, higher: bool) -> tuple[Any, float, float]:
        counts = [count / control.n for count in (control.more or {}).values()] if control else []
        shares = [round(x, 3) for x in counts] if max(counts, default=1) < 0.99 else list(_USUAL)
        return shares, math.sqrt(3 / (1 - sum(x**3 for x in shares))), 2 if higher else 0.6

    @staticmethod
    def information(baseline: tuple[float, ...], ratio: Any, n: Any, m: Any) -> Any:
        """Whitehead's (1993)."""
        below = np.append(0, np.cumsum(baseline)).clip(0, 1)
        own = np.diff(below / (below + np.asarray(ratio)[..., np.newaxis] * (1 - below)))
        return n * m * (1 - (((own + baseline) / 2) ** 3).sum(axis=-1)) / (3 * (n + m))
