"""An estimate from the statistician's own model. The class is part of the stored format."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from trialapp import checks
from trialapp.endpoints.method import Effect, Null, quantile, tail_area
from trialapp.endpoints.scales import DIFFERENCE, RATIO, Scale
from trialapp.errors import Parameter, TrialError

Kind = Literal["difference", "ratio"]
KINDS: dict[Kind, Scale] = {"difference": DIFFERENCE, "ratio": RATIO}
_LARGEST = 1e100
_OFF_CENTRE = 0.1  # of half an interval


@dataclass(frozen=True)
class Estimate:
    """As it was given: with ``se``, which for a ratio is that of its log, or a 95% interval."""

    value: float
    kind: Kind
    se: float | None = None
    ci: tuple[float, float] | None = None
    df: float | None = None

    @property
    def error(self) -> float:
        if self.se is not None:
            return self.se
        low, high = map(KINDS[self.kind].linear, self.ci or ())
        return (high - low) / (2 * quantile(self.df))

    @property
    def effect(self) -> Effect:
        if self.ci:
            return Effect(self.value, *self.ci)
        scale = KINDS[self.kind]
        around = Effect.around(scale, scale.linear(self.value), self.error, self.df)
        return around._replace(estimate=self.value)

    def p_value(self, null: Null) -> float:
        linear = KINDS[self.kind].linear
        statistic = (linear(self.value) - linear(null.value)) / self.error
        return float(tail_area(statistic, null.alternative, self.df))

    @property
    def lopsided(self) -> bool:
        """Whether it lies further from its interval's middle than rounding explains."""
        if not self.ci:
            return False
        given, scale = (self.value, *self.ci), KINDS[self.kind]
        digit = 10.0 ** min(int(Decimal(repr(x)).as_tuple().exponent) for x in given)
        at, low, high = map(scale.linear, given)
        slack = digit / min(given) if scale.is_ratio else digit
        return abs(at - (low + high) / 2) > _OFF_CENTRE * (high - low) / 2 + slack


def make_estimate(value: object, kind: object, se: object, ci: Any, df: object) -> Estimate:
    """Check the figures."""
    chosen = checks.choice("The estimate's scale", kind, KINDS)
    scale = KINDS[chosen]

    def number(label: str, given: object) -> float:
        checks.number(label, given, above=0 if scale.is_ratio else None)  # the plain limit first
        least = 1 / _LARGEST if scale.is_ratio else -_LARGEST
        return checks.number(label, given, above=least, below=_LARGEST)

    estimate = number(Parameter(f"The {chosen}", "estimate"), value)
    freedom = None if df is None else checks.number("The degrees of freedom", df, least=1)
    if (se is None) == (ci is None):
        raise TrialError("Give the estimate's standard error or its 95% interval: one of the two.")
    if ci is None:
        checks.number("The standard error", se, above=0)
        error = checks.number("The standard error", se, above=1 / _LARGEST, below=_LARGEST)
        return Estimate(estimate, chosen, se=error, df=freedom)
    try:
        first, second = ci
    except (TypeError, ValueError):
        raise checks.refusal("The interval", ci, "two numbers: (low, high)") from None
    low, high = number("The interval's low end", first), number("The interval's high end", second)
    if not (low <= estimate <= high and scale.linear(high) - scale.linear(low) > 1 / _LARGEST):
        raise TrialError(
            f"The interval runs from {low:g} to {high:g}; it must rise, and hold the estimate, "
            f"{estimate:g}."
        )
    return Estimate(estimate, chosen, ci=(low, high), df=freedom)
