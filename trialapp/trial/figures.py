"""Numbers as readers see them, the same on screen and on paper."""

from collections.abc import Sequence
from datetime import date, datetime

from trialapp.comparisons.groups import Group
from trialapp.online.kernels import at_most
from trialapp.trial.events import Decision, PValueSupplied


def probability(x: float, digits: int = 3) -> str:
    """A p-value or a level to ``digits`` significant figures; very small ones as 2.5e-07."""
    return f"{x:.{digits}g}"


def p_and_level(p: float, level: float, *, below: bool = False) -> tuple[str, str]:
    """Both, with enough digits that they look equal only if the test takes them as equal."""
    tied = at_most(p, level) and at_most(level, p)
    digits = 3
    while not tied and probability(p, digits) == probability(level, digits):
        digits += 1
    return ("<" if below else "") + probability(p, digits), probability(level, digits)


def decision_figures(decision: Decision) -> tuple[str, str]:
    """A decision's p-value and level."""
    return p_and_level(decision.p_value, decision.level, below=decision.p_below)


def supplied(given: PValueSupplied) -> str:
    """A supplied p-value as it was given."""
    return ("<" if given.below else "") + f"{given.p_value:.12g}"


def names(arms: Sequence[str], most: int = 12) -> str:
    """A list of arms, cut short if long."""
    more = f" and {len(arms) - most:,} more" if len(arms) > most else ""
    return ", ".join(arms[:most]) + more


def measure(x: float) -> str:
    """A mean, an SD or their like, to four significant figures or in whole units."""
    return f"{x:,.0f}" if 1000 <= abs(x) < 1e15 else f"{x + 0.0:.4g}"


def count(number: int, one: str, many: str | None = None) -> str:
    """As "1 arm" or "2 arms"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def group(data: Group | None) -> str:
    """As "9/20 (45.0%)" or "mean 2.9 (SD 6.4), n = 63"; empty for no data."""
    if data is None:
        return ""
    if data.events is not None:
        return f"{data.events:,}/{data.n:,} ({data.average:.1%})"
    spread = "" if data.sd is None else f" (SD {measure(data.sd)})"
    return f"mean {measure(data.average)}{spread}, n = {data.n:,}"


def difference(decision: Decision) -> str:
    """Arm minus control with its 95% interval; for rates in percentage points."""

    def shown(x: float) -> str:
        return f"{100 * x:.1f}" if decision.events is not None else measure(x)

    if decision.estimate is None:
        return ""
    estimate = ("+" if decision.estimate > 0 else "") + shown(decision.estimate)
    if decision.ci_low is None or decision.ci_high is None:
        return estimate
    return f"{estimate} ({shown(decision.ci_low)} to {shown(decision.ci_high)})"


def span(start: date | None, end: date | None) -> str:
    """As "2025-01-06 to 2025-09-30", or with "from" or "until"; empty for no dates."""
    if start and end:
        return f"{start}" if start == end else f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else ""


def moment(at: datetime) -> str:
    return f"{at:%Y-%m-%d %H:%M} UTC"
