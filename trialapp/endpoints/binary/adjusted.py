"""The tests of two rates that allow for strata or covariates."""

import math

import numpy as np

from trialapp.endpoints.binary.margin import R_RESTRICTED, null_variance
from trialapp.endpoints.binary.rate_tests import RARER
from trialapp.endpoints.method import R_TAIL_AREA, Effect, Method, Notes
from trialapp.endpoints.models import logit
from trialapp.endpoints.models.fitting import NOTHING_TO_COMPARE, R_MODEL, Fit, RowTest, few_events
from trialapp.endpoints.models.terms import Terms
from trialapp.endpoints.scales import ODDS_RATIO

R_LOGISTIC = """\
logistic <- function(rows) function(arm, held) {
  fit <- glm(model("y", c(factors(rows), arm)), binomial, cbind(rows, held = held * rows$arm),
             weights = w, offset = held, control = list(epsilon = 1e-14, maxit = 40))
  c(coef(fit)["arm"], sqrt(diag(vcov(fit)))["arm"], -deviance(fit) / 2)
}
"""


class _MantelHaenszel(RowTest):
    name, title, discrete = "cmh", "Cochran-Mantel-Haenszel test", True
    details = (
        "It has no continuity correction. The estimate is Mantel and Haenszel's difference, with "
        "Sato's variance."
    )
    margin_details = "The margin is tested by Miettinen and Nurminen's stratified score."
    r_helpers = (R_TAIL_AREA, R_RESTRICTED)
    r_check = """\
total <- function(v) tapply(rows$w * v, rows$s, sum)
t <- data.frame(n = total(rows$arm), x = total(rows$arm * rows$y),
                m = total(1 - rows$arm), y = total((1 - rows$arm) * rows$y))
with(t[t$n > 0 & t$m > 0, ], {
  N <- n + m
  w <- n * m / N
  v <- if (null_value == 0) (x + y) * (N - x - y) / (N * n * m) else
    mapply(null_variance, x, n, y, m)
  variance <- sum(w^2 * v * N / (N - 1))
  if (variance == 0) 1 else tail_area(sum(w * (x / n - y / m - null_value)) / sqrt(variance))
})"""

    def fit(self, method: Method, terms: Terms) -> Fit:
        own, events = terms.in_arm, terms.rows.outcome
        counts = np.array([terms.by_stratum(v) for v in (own, own * events, ~own, ~own * events)])
        n, x, m, y = counts[:, (counts[0] > 0) & (counts[2] > 0)]
        size, delta = n + m, method.null.value
        weight, rate = n * m / size, (x + y) / size
        total = weight.sum()
        estimate = float(weight @ (x / n - y / m) / total)
        # Sato (1989), which holds for many small strata as for a few large ones.
        slope = ((n * n * y - m * m * x + n * m * (m - n) / 2) / size**2).sum()
        spread = (estimate * slope + ((x * (m - y) + y * (n - x)) / (2 * size)).sum()) / total**2
        effect = Effect(estimate)
        if spread > 1e-24:
            effect = Effect.around(method.scale, estimate, math.sqrt(spread))
        each = null_variance(n, x, m, y, delta) if delta else rate * (1 - rate) / weight
        variance = float((weight**2 * each * size / (size - 1)).sum())
        if not variance:
            return Fit(None, effect, Notes((NOTHING_TO_COMPARE,)))
        cautions = few_events(min((x + y).sum(), (size - x - y).sum()), 1, RARER)
        return Fit((estimate - delta) * total / math.sqrt(variance), effect, Notes(cautions))


class _Logistic(RowTest):
    name, title, scale = "logistic", "logistic regression", ODDS_RATIO
    takes_covariates = discrete = True
    details = "The p-value is Wald's, or the likelihood ratio's where the estimate is infinite."
    r_helpers = (R_TAIL_AREA, R_MODEL, R_LOGISTIC)
    r_check = "test_arm(d, logistic(rows))"

    def fit(self, method: Method, terms: Terms) -> Fit:
        return logit.fit(method, terms, RARER)


CMH, LOGISTIC = _MantelHaenszel(), _Logistic()
