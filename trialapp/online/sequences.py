"""Sequences: how the error budget is shared among the tests, with or without a bound."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trialapp import checks
from trialapp.arrays import Floats
from trialapp.errors import Parameter, TrialError, Twofold

SHAPES = ("uniform", "log", "power:S", "log-cubed")
MAX_BOUND = 10_000_000

# Published constants, kept as printed so that levels agree with other software.
_LOG_CONSTANT = 0.07720838
_LOG_CUBED_CONSTANT = 0.139307
_ROUNDING = 1e-9


class Budget(NamedTuple):
    """The condition on a sequence: the sum of g_j (flat + slope log j) is at most 1."""

    flat: float = 1.0
    slope: float = 0.0

    def spent(self, g: Floats, after: int = 0) -> float:
        """The share of the budget that ``g`` uses, as the terms that follow ``after`` others."""
        total = self.flat * g.sum()
        if self.slope:
            total += self.slope * (g * np.log(_positions(after, after + len(g)))).sum()
        return float(total)


@dataclass(frozen=True)
class Amendment:
    """N becomes ``bound`` after ``after`` tests. A user's own sequence brings its new ``tail``."""

    after: int
    bound: int
    tail: tuple[float, ...] | None = None


def parse_shape(name: str, *, bounded: bool) -> str:
    """A shape's name in its usual spelling."""
    kind, _, exponent = name.strip().lower().partition(":")
    if kind == "power":
        try:
            power = float(exponent)
        except ValueError:
            allowed = Twofold(
                "power:S with a number S, as power:2", "given a number as “Exponent S”"
            )
            raise checks.refusal("sequence", name, allowed) from None
        unbounded = "" if bounded else ", without a bound,"
        label = Parameter(
            f"The exponent of sequence {name!r}{unbounded}", "exponent", "{}" + unbounded
        )
        checks.number(label, power, above=0 if bounded else 1, most=10)
        return f"power:{power!r}".removesuffix(".0")
    if kind not in SHAPES or exponent:
        raise checks.refusal("sequence", name, f"one of {', '.join(SHAPES)}, or a list of numbers")
    if kind == "uniform" and not bounded:
        raise TrialError("The uniform sequence needs a bound N. Set one, or use the log sequence.")
    return kind


def own_terms(label: Parameter, values: object) -> tuple[float, ...]:
    """A user's own numbers, checked one by one."""
    array = np.asarray(values, dtype=object)
    if array.ndim != 1 or not 1 <= len(array) <= MAX_BOUND:
        raise checks.refusal(label, values, "a list of at least one number")
    return tuple(
        checks.number(checks.item(j, f"the {label}", label.key), value, least=0)
        for j, value in enumerate(array, 1)
    )


def check_budget(g: Floats, budget: Budget) -> None:
    """Refuse a user's own sequence that passes the budget by more than rounding."""
    spent = budget.spent(g)
    if spent > 1 + _ROUNDING:
        rule = (
            Twofold(
                "the sum of g_j (max(w0, b0) + b0 log j) may be at most alpha",
                "make its numbers smaller by that factor",
            )
            if budget.slope
            else "its numbers may sum to at most 1"
        )
        raise TrialError(f"The sequence uses {spent:.10g} times the error budget; ", rule, ".")


@lru_cache(maxsize=32)
def bounded(
    sequence: str | tuple[float, ...], bound: int, amendments: tuple[Amendment, ...], budget: Budget
) -> Floats:
    """All terms up to the last N. An amendment keeps the terms used and spreads the rest."""
    if isinstance(sequence, str):
        g = np.empty(0)
        for step in (Amendment(0, bound), *amendments):
            kept = g[: step.after]
            tail = _shape(sequence, step.after, step.bound)
            left = max(0.0, 1 - budget.spent(kept))
            g = np.concatenate([kept, tail * (left / budget.spent(tail, step.after))])
    else:
        g = np.array(sequence)
        check_budget(g, budget)
        for step in amendments:
            g = np.concatenate([g[: step.after], step.tail or ()])
            check_budget(g, budget)
    g.flags.writeable = False
    return g


def unbounded(shape: str, count: int, budget: Budget) -> Floats:
    """The first terms of a sequence that never ends."""
    return _shape(shape, 0, count) * _constant(shape, budget)


def _positions(after: int, last: int) -> Floats:
    return np.arange(after + 1, last + 1, dtype=np.float64)


def _exponent(shape: str) -> float:
    return float(shape.removeprefix("power:"))


def _shape(shape: str, after: int, last: int) -> Floats:
    j = _positions(after, last)
    if shape == "uniform":
        return np.ones_like(j)
    if shape.startswith("power"):
        return j ** -_exponent(shape)
    log = np.log(j)
    floored = np.maximum(log, math.log(2))
    terms: Floats = floored / (j * np.exp(np.sqrt(log))) if shape == "log" else 1 / (j * floored**3)
    return terms


@lru_cache(maxsize=64)
def _constant(shape: str, budget: Budget) -> float:
    if shape == "log" and budget == Budget():
        return _LOG_CONSTANT
    if shape == "log-cubed" and budget.flat == budget.slope:
        return _LOG_CUBED_CONSTANT / budget.slope
    # The first terms are summed and the rest integrated, from half a step on; that errs by the
    # shape's slope over 24, under 1e-10 of the total.
    summed = 100_000
    plain, weighted = _integrals(shape, math.log(summed + 0.5))
    head = budget.spent(_shape(shape, 0, summed))
    return 1 / (head + budget.flat * plain + budget.slope * weighted)


def _integrals(shape: str, log_start: float) -> tuple[float, float]:
    """The integrals to infinity of the shape, and of the shape times log j."""
    if shape == "log-cubed":
        return 1 / (2 * log_start**2), 1 / log_start
    if shape == "log":
        from scipy.special import gamma, gammaincc

        root = math.sqrt(log_start)
        return 2 * gamma(4) * gammaincc(4, root), 2 * gamma(6) * gammaincc(6, root)
    excess = _exponent(shape) - 1
    plain = math.exp(-excess * log_start) / excess
    return plain, plain * (log_start + 1 / excess)
