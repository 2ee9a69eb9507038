"""An arm and its control in; the estimate, its interval and the p-value out."""

import math
from dataclasses import dataclass

from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import BOSCHLOO_LIMIT, SUPPLIED, Method
from trialapp.errors import TrialError

_FEW_EXPECTED = 10
_FEW_PATIENTS = 100


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Arm minus control with its unadjusted 95% interval, and the p-value of the ``test`` run.

    With a supplied p-value no test is run, and the interval is None where the data give none.
    """

    estimate: float
    ci_low: float | None
    ci_high: float | None
    test: str
    p_value: float | None


def cautions(method: Method, arm: Group, control: Group) -> list[str]:
    """What to know before trusting this test on these groups. Refuses those it cannot take."""
    if method.test == SUPPLIED or method.sigma is not None:
        return []
    smaller, patients = min(arm.n, control.n), arm.n + control.n
    if method.endpoint == "normal":
        if problem := _no_spread(arm, control):
            raise TrialError(f"{method.title} needs the SD of each group, but {problem}.")
        if method.test == "z" and smaller < _FEW_PATIENTS:
            return [
                f"A z-test on sample SDs is liberal at small levels when a group has under "
                f"{_FEW_PATIENTS} patients (here {smaller}). Welch's t-test (test t) is safer."
            ]
    elif method.test == "z":
        events = (arm.events or 0) + (control.events or 0)
        expected = smaller * min(events, patients - events) / patients
        if expected == 0:
            return [f"Both groups have {'only' if events else 'no'} events, so p is taken as 1."]
        if expected < _FEW_EXPECTED:
            return [
                f"The z-test is liberal at small levels when an expected count is under "
                f"{_FEW_EXPECTED} (here {math.floor(10 * expected) / 10:g}). "
                "Fisher's test is safer."
            ]
    elif method.test == "boschloo" and patients > BOSCHLOO_LIMIT:
        return [
            f"With {patients:,} patients, past the {BOSCHLOO_LIMIT:,} that Boschloo's test takes, "
            "Fisher's test is used. It keeps the error rate, with nearly the same power."
        ]
    return []


def compare(method: Method, arm: Group, control: Group) -> Comparison:
    """Compare an arm with its control. The interval for rates is Newcombe's."""
    cautions(method, arm, control)
    if method.endpoint == "binomial":
        return _rates(method, arm, control)
    return _means(method, arm, control)


def _no_spread(arm: Group, control: Group) -> str | None:
    if arm.sd is None or control.sd is None:
        return f"the {'arm' if arm.sd is None else 'control'} has only one patient"
    return None if arm.sd**2 + control.sd**2 else "the outcome varies in neither"


def _rates(method: Method, arm: Group, control: Group) -> Comparison:
    from scipy.stats import fisher_exact
    from statsmodels.stats.proportion import confint_proportions_2indep

    from trialapp.endpoints import exact, p_values

    n, x, m, y = arm.n, arm.events or 0, control.n, control.events or 0
    test, p = method.test, None
    if test == "boschloo" and n + m > BOSCHLOO_LIMIT:
        test = "fisher"
    if test == "fisher":
        p = float(fisher_exact([[x, n - x], [y, m - y]], alternative=method.alternative).pvalue)
    elif test == "boschloo":
        p = exact.boschloo(n, x, m, y, method.alternative)
    elif test == "z":
        p = float(p_values.score_test(n, x, m, y, method.alternative))
    low, high = confint_proportions_2indep(x, n, y, m, method="newcomb", compare="diff")
    return Comparison(
        estimate=x / n - y / m, ci_low=float(low), ci_high=float(high), test=test, p_value=p
    )


def _means(method: Method, arm: Group, control: Group) -> Comparison:
    from scipy.special import ndtri, stdtrit

    from trialapp.endpoints import p_values

    estimate = arm.average - control.average
    if method.sigma is None and _no_spread(arm, control):
        return Comparison(estimate=estimate, ci_low=None, ci_high=None, test=SUPPLIED, p_value=None)
    sd, control_sd = method.sigma or arm.sd or 0, method.sigma or control.sd or 0
    error = math.sqrt(sd**2 / arm.n + control_sd**2 / control.n)
    df = None if method.test == "z" else p_values.welch_df(arm.n, sd, control.n, control_sd)
    reach = error * float(ndtri(0.975) if df is None else stdtrit(df, 0.975))
    p = float(p_values.from_statistic(estimate / error, method.alternative, df))
    return Comparison(
        estimate=estimate,
        ci_low=estimate - reach,
        ci_high=estimate + reach,
        test=method.test,
        p_value=None if method.test == SUPPLIED else p,
    )
