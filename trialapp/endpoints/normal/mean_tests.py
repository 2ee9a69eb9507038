"""The tests of two means. Both z-tests are stored as "z", and a design's sigma tells which."""

import math
from typing import Any

import numpy as np

from trialapp.endpoints.groups import FEW_PATIENTS, Group, Sample
from trialapp.endpoints.method import R_TAIL_AREA, Effect, Method, Test, tail_area
from trialapp.endpoints.normal import fit
from trialapp.errors import TrialError


class MeanTest(Test):
    """The difference in means over its standard error."""

    pools = takes_margin = True
    fewest, r_helpers = 2, (R_TAIL_AREA,)

    def df(self, n: Any, sd: Any, m: Any, control_sd: Any) -> Any:
        """The statistic's degrees of freedom, for numbers or arrays; None if it is normal."""
        return None

    def p_value(self, method: Method, arm: Sample, control: Sample) -> float:
        difference, error, df = self._statistic(method, arm.pooled, control.pooled)
        null = method.null
        return float(tail_area((difference - null.value) / error, null.alternative, df))

    def effect(self, method: Method, arm: Sample, control: Sample) -> Effect:
        return self.interval(method, arm.pooled, control.pooled)

    def interval(self, method: Method, arm: Group, control: Group) -> Effect:
        if method.sigma is None and _no_spread(arm, control):
            return Effect(arm["mean"] - control["mean"])
        return Effect.around(method.scale, *self._statistic(method, arm, control))

    def cautions(self, arm: Sample, control: Sample) -> list[str]:
        if not self.takes_sigma and (problem := _no_spread(arm.pooled, control.pooled)):
            raise TrialError(f"{self.title} needs the SD of each group, but {problem}.")
        return list(fit.skew(arm, control))

    def _statistic(self, method: Method, arm: Group, control: Group) -> tuple[float, float, Any]:
        sd, control_sd = method.sigma or arm["sd"], method.sigma or control["sd"]
        error = math.sqrt(sd**2 / arm.n + control_sd**2 / control.n)
        return arm["mean"] - control["mean"], error, self.df(arm.n, sd, control.n, control_sd)


class _Welch(MeanTest):
    name, title = "t", "Welch's t-test"
    r_check = """\
v <- c(d$sd^2 / d$n, d$control_sd^2 / d$control_n)
df <- 1 / sum((v / sum(v))^2 / (c(d$n, d$control_n) - 1))
tail_area((d$mean - d$control_mean - null_value) / sqrt(sum(v)), df)"""

    def df(self, n: Any, sd: Any, m: Any, control_sd: Any) -> Any:
        n, sd, m, control_sd = (np.asarray(a, dtype=np.float64) for a in (n, sd, m, control_sd))
        share = sd**2 / n / (sd**2 / n + control_sd**2 / m)
        return 1 / (share**2 / (n - 1) + (1 - share) ** 2 / (m - 1))


class _SampleZ(MeanTest):
    name, title = "z", "z-test of two means"
    variant = "z-test on sample SDs"
    details = "It uses the two sample standard deviations."
    r_check = """\
se <- sqrt(d$sd^2 / d$n + d$control_sd^2 / d$control_n)
tail_area((d$mean - d$control_mean - null_value) / se)"""

    def cautions(self, arm: Sample, control: Sample) -> list[str]:
        found = super().cautions(arm, control)
        if (smaller := min(arm.pooled.n, control.pooled.n)) < FEW_PATIENTS:
            found.append(
                f"A z-test on sample SDs is liberal at small levels when a group has under "
                f"{FEW_PATIENTS} patients (here {smaller}). Welch's t-test (test t) is safer."
            )
        return found


class _KnownZ(MeanTest):
    name, title, validity, takes_sigma = "z", "z-test of two means", "exact", True
    variant, fewest = "z-test with a known SD", 1
    r_check = """\
tail_area((d$mean - d$control_mean - null_value) / (sigma * sqrt(1 / d$n + 1 / d$control_n)))"""

    def contradictions(self, method: Method, arm: Sample, control: Sample) -> list[str]:
        assert method.sigma is not None
        return list(fit.sd_above(method.sigma, arm.pooled, control.pooled))


def _no_spread(arm: Group, control: Group) -> str | None:
    if arm.sd is None or control.sd is None:
        return f"the {'arm' if arm.sd is None else 'control'} has only one patient"
    return None if arm.sd**2 + control.sd**2 else "the outcome varies in neither"


WELCH, Z_ON_SAMPLE_SDS, Z_ON_KNOWN_SD = _Welch(), _SampleZ(), _KnownZ()
