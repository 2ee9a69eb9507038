"""Spending functions: how much of its level an arm may have used by each of its looks."""

import math
from collections.abc import Callable
from typing import NamedTuple

from trialapp import checks
from trialapp.errors import Parameter, Twofold

DEFAULT_SPENDING = "obrien-fleming"


class Spending(NamedTuple):
    """``share`` is what a level a may have spent by the fraction t.

    With ``joint``, boundaries take credit for the looks' correlation, which needs the normal limit.
    """

    name: str
    title: str
    summary: str
    share: Callable[[float, float], float]
    joint: bool = True

    def spent(self, level: float, fraction: float) -> float:
        return level if fraction >= 1 else self.share(level, fraction)


def _obrien_fleming(a: float, t: float) -> float:
    from scipy.special import ndtr, ndtri

    return float(2 * ndtr(ndtri(a / 2) / math.sqrt(t)))


def _power(exponent: float) -> Spending:
    return Spending(
        f"power:{exponent!r}".removesuffix(".0"),
        f"power {exponent:g}",
        "Spends the level times a power of the fraction. A higher power keeps more for the end.",
        lambda a, t: a * math.pow(t, exponent),
    )


SPENDING = {
    entry.name: entry
    for entry in (
        Spending(
            DEFAULT_SPENDING,
            "O'Brien-Fleming",
            "Stops early only on very strong evidence, and keeps nearly all the level for the end.",
            _obrien_fleming,
        ),
        Spending(
            "pocock",
            "Pocock",
            "Asks about the same of every look, so it stops early more often and loses some power.",
            lambda a, t: a * math.log1p((math.e - 1) * t),
        ),
        _power(2.0),
        Spending(
            "split",
            "split",
            "Gives each look a share of its own. It needs no large samples, and loses some power.",
            lambda a, t: a * t**3,
            joint=False,
        ),
    )
}


def find(name: object) -> Spending:
    """One of `SPENDING`, or power:R with any exponent."""
    key = name.strip().lower() if isinstance(name, str) else ""
    if key in SPENDING:
        return SPENDING[key]
    kind, _, exponent = key.partition(":")
    try:
        power = float(exponent if kind == "power" else "")
    except ValueError:
        allowed = "obrien-fleming, pocock, split, or power:R with a number R, as power:2"
        raise checks.refusal(
            "spending", name, Twofold(allowed, "given a number as its “Power”")
        ) from None
    label = Parameter(f"The exponent of spending {name!r}", "power")
    return _power(checks.number(label, power, above=0, most=10))
