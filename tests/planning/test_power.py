"""Exact power, against SciPy's tests summed over every table, formulas and simulation."""

import itertools

import numpy as np
import pytest
from scipy import stats

from trialapp import simulate
from trialapp.endpoints.binary import BINARY
from trialapp.endpoints.binary.power import edges
from trialapp.endpoints.normal import NORMAL
from trialapp.endpoints.power import assume, planning_method
from trialapp.planning import explanations
from trialapp.planning.power import power, size_needed


def binary(test="fisher", better="higher", sided=1, m=32, arm=0.7, control=0.3):
    method = planning_method(BINARY, better, test, sided, None)
    return assume(method, control_n=m, effect=arm, baseline=control)


def normal(test, sided=1, m=100, effect=3, sd=6):
    method = planning_method(NORMAL, "higher" if effect > 0 else "lower", test, sided, sd)
    return assume(method, control_n=m, effect=effect, baseline=sd)


def scipy_p(test, x, n, y, m, alternative):
    table = [[x, y], [n - x, m - y]]
    if test == "fisher":
        return stats.fisher_exact(table, alternative).pvalue
    if x + y in (0, n + m):
        return 1.0
    if test == "boschloo":
        return stats.boschloo_exact(table, alternative).pvalue
    rate = (x + y) / (n + m)
    z = (x / n - y / m) / np.sqrt(rate * (1 - rate) * (1 / n + 1 / m))
    return {"greater": stats.norm.sf(z), "less": stats.norm.cdf(z)}.get(
        alternative, 2 * stats.norm.sf(abs(z))
    )


@pytest.mark.parametrize("test", ["fisher", "boschloo", "z"])
@pytest.mark.parametrize(("better", "sided"), [("higher", 1), ("lower", 1), ("higher", 2)])
def test_binary_power_is_the_sum_over_the_tables_that_scipy_rejects(test, better, sided):
    n, m, level = 6, 8, 0.04
    arm, control = (0.8, 0.3) if better == "higher" else (0.1, 0.6)
    given = binary(test, better, sided, m, arm, control)
    expected = sum(
        stats.binom.pmf(x, n, arm) * stats.binom.pmf(y, m, control)
        for x, y in itertools.product(range(n + 1), range(m + 1))
        if scipy_p(test, x, n, y, m, given.null.alternative) <= level
    )
    assert power(given, n, level).total == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("test", ["fisher", "boschloo", "z"])
@pytest.mark.parametrize("sided", [1, 2])
@pytest.mark.parametrize(("n", "m"), [(3, 3), (20, 20), (20, 32), (45, 17)])
def test_planning_rejects_the_very_tables_that_a_decision_would(test, sided, n, m):
    method = binary(test, sided=sided).method
    x, y = np.indices((n + 1, m + 1))
    live = method.test.table(n, m, method.null.alternative)
    for level in (1e-4, 0.0025, 0.01, 0.05, 0.2):
        low, high = edges(method, n, m, level, 0, n + m)
        assert (((x <= low[x + y]) | (x >= high[x + y])) == (live <= level * (1 + 1e-12))).all()


@pytest.mark.parametrize("test", ["fisher", "boschloo", "z"])
def test_binary_power_matches_simulated_power(test):
    design = {"model": "binomial-platform", "control_rate": 0.3, "effects": [0.4], "test": test}
    check_by_simulation(binary(test), 20, design | {"control_size": 32})


@pytest.mark.parametrize(("test", "sided"), [("z", 1), ("t", 1), ("t", 2)])
def test_normal_power_matches_simulated_power(test, sided):
    design = {"model": "staggered-platform", "endpoint": "normal", "sigma": 6, "effects": [7]}
    design |= {"control_size": 30, "test": test, "sided": sided}
    check_by_simulation(normal(test, sided, m=30, effect=7), 8, design)


def check_by_simulation(given, n, design):
    run = {"arm_size": n, "alpha": 0.01, "procedures": ["uncorrected"], "replicates": 400_000}
    (found,) = simulate(design | run).itertuples()
    assert power(given, n, 0.01).total == pytest.approx(found.power, abs=4 * found.power_se)


def test_welchs_power_matches_scipys_test_on_simulated_patients():
    rng, trials = np.random.default_rng(1), 100_000
    arm, control = rng.normal(-7, 6, (trials, 5)), rng.normal(0, 6, (trials, 30))
    p = stats.ttest_ind(arm, control, axis=1, equal_var=False, alternative="less").pvalue
    exact = power(normal("t", m=30, effect=-7), 5, 0.01).total
    assert exact == pytest.approx((p <= 0.01).mean(), abs=4 * 0.5 / np.sqrt(trials))


def test_the_z_tests_power_and_size_follow_the_textbook_formula():
    z = stats.norm.isf(0.005)
    expected = stats.norm.sf(z - 3 / (6 * np.sqrt(1 / 70 + 1 / 100)))
    assert power(normal("z"), 70, 0.005).total == pytest.approx(expected, rel=1e-12)
    n = 1 / ((3 / 6 / (z + stats.norm.ppf(0.8))) ** 2 - 1 / 100)
    assert size_needed(normal("z"), 0.005, 0.8).smallest == np.ceil(n)


@pytest.mark.parametrize(
    "given", [binary(), binary("z", m=60, arm=0.6), binary(sided=2, m=62), binary("boschloo")]
)
def test_the_search_finds_the_size_that_trying_each_one_finds(given):
    reaches = [power(given, n, 0.01).total >= 0.8 for n in range(1, 150)]
    size = size_needed(given, 0.01, 0.8)
    assert size.smallest == reaches.index(True) + 1
    assert size.holds_from == len(reaches) - reaches[::-1].index(False) + 1


def test_exact_power_is_saw_toothed():
    assert (np.diff([power(binary(), n, 0.01).total for n in range(10, 60)]) < 0).any()


def test_the_result_needed_is_the_first_that_scipy_rejects():
    x = next(x for x in range(21) if scipy_p("fisher", x, 20, 9, 32, "greater") <= 0.01)
    said = explanations.needs(binary(control=9 / 32), 20, 0.01)
    assert f"at least {x} responders of 20 against a control of 9 of 32" in said


def test_a_small_control_can_put_the_target_out_of_reach():
    given = normal("z", m=20)  # even an endless arm has Φ(3 √20 / 6 - 2.576) = 37%
    said = explanations.size_of(given, 0.005, 0.8, size_needed(given, 0.005, 0.8))
    assert "No size can reach 80% power with this control of 20" in said
    assert "36.7%" in said
