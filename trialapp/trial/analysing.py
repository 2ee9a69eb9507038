"""One arm's evidence as a p-value, an effect and a recommendation."""

from typing import NamedTuple

from trialapp.endpoints import SUPPLIED, UNTESTED, Effect, Method, Null, Test
from trialapp.errors import TrialError
from trialapp.trial.evidence import Evidence
from trialapp.trial.ledger.events import Direction, Recommendation

_SIGNS: dict[Direction, int] = {"better": 1, "worse": -1}


class Result(NamedTuple):
    test: Test
    p_value: float
    effect: Effect
    direction: Direction | None = None


def check_testable(method: Method, item: Evidence) -> None:
    """Refuse evidence that gives no p-value."""
    if item.supplied:
        return
    if not method.test.computed:
        raise TrialError(f"{item.arm!r} has no p-value yet. This trial's p-values are supplied.")
    if item.sample is None:
        raise TrialError(f"{item.arm!r} has no outcomes to test.")
    if item.control_sample is None:
        if not item.control_left_out:
            raise TrialError(f"{item.arm!r} has no controls: {item.control!r} has no outcomes yet.")
        start, end = item.window
        raise TrialError(
            f"{item.arm!r} has no {'concurrent ' if start else ''}controls: none of the "
            f"{item.control_left_out:,} patients of {item.control!r} can serve. They must have "
            f"enrolled from {start or 'the start'} to {end or 'now'}, and not have been used in "
            "that treatment's own test."
        )
    try:
        method.test.cautions(item.sample, item.control_sample)
    except TrialError as error:
        raise TrialError(f"{item.arm!r} cannot be tested. {error}") from None


def analyse(method: Method, item: Evidence, *, stop: bool = False) -> Result:
    """Where the design's test is not run, the effect is that of the crude totals."""
    arm, control, supplied = item.sample, item.control_sample, item.supplied
    if not stop:
        check_testable(method, item)
        if arm and control and not supplied:
            return Result(*method.compare(arm, control))
    crude = method.endpoint.effect(method, arm.pooled, control.pooled) if arm and control else None
    direction = supplied.direction if supplied else None
    if supplied and not stop:
        return Result(SUPPLIED, supplied.p_value, crude or Effect(), direction)
    return Result(UNTESTED, 1.0, crude or Effect(), direction)


def benefit(null: Null, result: Result) -> float:
    """Positive if the arm did better and negative if worse. A supplied direction comes first."""
    if result.direction:
        return _SIGNS[result.direction]
    return 0 if result.effect.estimate is None else null.benefit(result.effect.estimate)


def check_direction(null: Null, result: Result, arm: str) -> None:
    """Refuse a supplied one-sided p-value that meets its level, for an arm that did worse."""
    if null.sided == 1 and benefit(null, result) < 0:
        whose, remedy = "whose direction is given as worse", ""
        if not result.direction:
            whose = "whose own data are worse than the control's"
            remedy = " If it is one-sided and the crude totals mislead, supply its direction."
        raise TrialError(
            f"The p-value {result.p_value:g} would graduate {arm!r}, {whose}. It is probably "
            "two-sided, and this trial's tests are one-sided: supply the one-sided "
            f"p-value.{remedy}"
        )


def recommend(null: Null, result: Result, rejected: bool) -> Recommendation:
    if result.test is UNTESTED:
        return "stopped"
    if not rejected:
        return "stop for futility"
    gain = benefit(null, result)
    if null.sided == 1 or gain > 0:
        return "graduate"
    return "stop for harm" if gain < 0 else "significant"


def signals_harm(null: Null, result: Result, rejected: bool) -> bool:
    """Whether an arm that is not rejected has its whole 95% interval on the harmful side."""
    _, low, high = result.effect
    if rejected or result.direction or low is None or high is None:
        return False
    return max(null.benefit(low), null.benefit(high)) < 0
