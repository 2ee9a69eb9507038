"""The cumulative logit model, of which logistic regression is the case with two categories.

logit P(Y <= k) = cut_k - x b, so that exp(b) is the odds ratio of a higher category (McCullagh,
1980).
"""

import numpy as np

from trialapp.arrays import Floats, Ints
from trialapp.endpoints.method import Effect, Method, Notes
from trialapp.endpoints.models.fitting import NOTHING_TO_COMPARE, Fit, few_events, test_of_arm
from trialapp.endpoints.models.newton import Likelihood
from trialapp.endpoints.models.terms import Terms


def fit(method: Method, terms: Terms, rarer: str) -> Fit:
    """``rarer`` names the patients who are not in the commonest category."""
    y = np.unique(terms.rows.outcome, return_inverse=True)[1]
    counts = np.bincount(y, terms.weights)
    if len(counts) == 1:
        return Fit(None, Effect(), Notes((NOTHING_TO_COMPARE,)))
    x, below = terms.with_strata(), counts.cumsum()[:-1]
    start = np.append(np.zeros(x.shape[1]), np.log(below / (counts.sum() - below)))
    cautions = few_events(counts.sum() - counts.max(), x.shape[1], rarer)
    return test_of_arm(method, terms, _likelihood(x, y, terms.weights), start, cautions)[0]


def _likelihood(x: Floats, y: Ints, weights: Floats) -> Likelihood:
    """With a and b a patient's upper and lower cut less x b, and F the logistic function,
    F(a) - F(b) = F(a) F(-b) (1 - exp(b - a)). Each factor keeps its digits far out in the tails."""
    from scipy.special import expit, log_expit

    order = np.argsort(y, kind="stable")
    x, y, weights, width = x[order], y[order], weights[order], x.shape[1]
    starts = np.flatnonzero(np.diff(y, prepend=-1))
    counts = np.add.reduceat(weights, starts)

    def likelihood(at: Floats) -> tuple[float, Floats, Floats]:
        cuts = np.concatenate([[-np.inf], at[width:], [np.inf]])
        linear, gaps = x @ at[:width], np.diff(cuts)
        a, b = cuts[1:][y] - linear, cuts[:-1][y] - linear
        value = weights @ (log_expit(a) + log_expit(-b)) + counts @ np.log(-np.expm1(-gaps))
        above, under, q = weights * expit(-a), weights * expit(b), 1 / np.expm1(gaps)
        by_upper = np.add.reduceat(above, starts) + counts * q
        by_lower = np.add.reduceat(under, starts) + counts * q
        gradient = np.append((under - above) @ x, by_upper[:-1] - by_lower[1:])
        upper, lower, link = above * expit(a), under * expit(-b), counts * q * (1 + q)

        def by_cut(columns: Floats) -> Floats:
            tops, feet = (np.add.reduceat(v[:, None] * columns, starts) for v in (upper, lower))
            found: Floats = tops[:-1] + feet[1:]
            return found

        mixed, own = -by_cut(x), by_cut(np.ones((len(y), 1)))[:, 0] + link[:-1] + link[1:]
        among_cuts = np.diag(own) - np.diag(link[1:-1], 1) - np.diag(link[1:-1], -1)
        information = np.block([[(x.T * (upper + lower)) @ x, mixed.T], [mixed, among_cuts]])
        return float(value), gradient, information

    return likelihood
