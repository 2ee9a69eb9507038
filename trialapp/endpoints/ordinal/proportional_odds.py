"""The test of two distributions over ordered categories."""

from trialapp.endpoints.binary.adjusted import R_LOGISTIC
from trialapp.endpoints.method import R_TAIL_AREA, Method
from trialapp.endpoints.models import logit
from trialapp.endpoints.models.fitting import R_MODEL, Fit, RowTest
from trialapp.endpoints.models.terms import Terms

_R_POLR = """\
proportional_odds <- function(rows) function(arm, held) {
  x <- model.matrix(model(NULL, c(factors(rows), arm)), rows)[, -1, drop = FALSE]
  y <- factor(rows$y)
  start <- c(numeric(ncol(x)), qlogis(cumsum(table(y))[-nlevels(y)] / length(y)))
  held <- held * rows$arm
  formula <- if (ncol(x)) y ~ x + offset(held) else y ~ offset(held)
  search <- list(reltol = 1e-15, maxit = 5000, ndeps = rep(1e-5, length(start)))
  fit <- MASS::polr(formula, start = start, Hess = TRUE, control = search)
  if (is.null(arm)) return(c(NA, NA, -deviance(fit) / 2))
  c(coef(fit)[ncol(x)], sqrt(MASS::ginv(fit$Hessian, 1e-12)[ncol(x), ncol(x)]), -deviance(fit) / 2)
}
"""


class _ProportionalOdds(RowTest):
    name, title, takes_covariates = "proportional-odds", "proportional-odds model", True
    details = "The p-value is Wald's, or the likelihood ratio's where the estimate is infinite."
    discrete, tolerance = True, 1e-4
    r_helpers = (R_TAIL_AREA, R_MODEL, R_LOGISTIC, _R_POLR)
    r_check = """\
rows$y <- as.integer(factor(rows$y)) - 1
if (max(rows$y) == 0) 1 else
  test_arm(d, if (max(rows$y) == 1) logistic(rows) else proportional_odds(rows))"""

    def fit(self, method: Method, terms: Terms) -> Fit:
        return logit.fit(method, terms, "patient outside the commonest category")


PROPORTIONAL_ODDS = _ProportionalOdds()
