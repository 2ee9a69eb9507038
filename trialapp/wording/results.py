"""An arm's results as readers see them, the same on screen and on paper."""

from trialapp import figures
from trialapp.endpoints.groups import Group
from trialapp.online.kernels import at_most
from trialapp.trial.ledger.events import Decision, PValueSupplied


def p_and_level(p: float, level: float, *, below: bool = False) -> tuple[str, str]:
    """Both, with enough digits that they look equal only if the test takes them as equal."""
    tied = at_most(p, level) and at_most(level, p)
    digits = 3
    while not tied and figures.probability(p, digits) == figures.probability(level, digits):
        digits += 1
    return ("<" if below else "") + figures.probability(p, digits), figures.probability(
        level, digits
    )


def decision_figures(decision: Decision) -> tuple[str, str]:
    """A decision's p-value and level."""
    return p_and_level(decision.p_value, decision.level, below=decision.p_below)


def supplied(given: PValueSupplied) -> str:
    """A supplied p-value as it was given."""
    return ("<" if given.below else "") + f"{given.p_value:.12g}"


def group(data: Group | None) -> str:
    """As "9/20 (45.0%)" or "mean 2.9 (SD 6.4), n = 63"; empty for no data."""
    if data is None:
        return ""
    if data.events is not None:
        return f"{data.events:,}/{data.n:,} ({data.average:.1%})"
    spread = "" if data.sd is None else f" (SD {figures.measure(data.sd)})"
    return f"mean {figures.measure(data.average)}{spread}, n = {data.n:,}"


def difference(decision: Decision) -> str:
    """Arm minus control with its 95% interval; for rates in percentage points."""

    def shown(x: float) -> str:
        return f"{100 * x:.1f}" if decision.events is not None else figures.measure(x)

    if decision.estimate is None:
        return ""
    estimate = ("+" if decision.estimate > 0 else "") + shown(decision.estimate)
    if decision.ci_low is None or decision.ci_high is None:
        return estimate
    return f"{estimate} ({shown(decision.ci_low)} to {shown(decision.ci_high)})"
