import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.support import compared, reference, samples
from trialapp import TrialError
from trialapp.endpoints import find
from trialapp.endpoints.binary import BINARY
from trialapp.endpoints.groups import Group
from trialapp.endpoints.normal import NORMAL

R = reference("comparisons.json")
DIRECTIONS = {
    "p_higher_is_better": {"better": "higher"},
    "p_lower_is_better": {"better": "lower"},
    "p_two_sided": {"better": "higher", "sided": 2},
}


def binomial(test="fisher", better="higher", **settings):
    return find("binomial").method(test=test, better=better, **settings)


def cautions(method, *groups):
    return method.test.cautions(*samples(method, *groups))


def normal(**settings):
    return find("normal").method(better="higher", **settings)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("case", R["cases"], ids=lambda case: f"{case['test']}-{case['n']}")
def test_p_values_match_r(case, direction):
    """R 4.2.2: fisher.test, prop.test, t.test and pnorm."""
    endpoint = "binomial" if "events" in case else "normal"
    method = find(endpoint).method(
        test=case["test"], sigma=case.get("sigma"), **DIRECTIONS[direction]
    )
    arm, control = (
        Group(*(case.get(prefix + name) for name in ("n", "events", "mean", "sd")))
        for prefix in ("", "control_")
    )
    expected = pytest.approx(case[direction], rel=R["relative_tolerance"], abs=0)
    assert compared(method, arm, control).p_value == expected


@pytest.mark.parametrize(
    ("arm", "control", "interval"),
    [
        (Group(70, 56), Group(80, 48), (0.0524, 0.3339)),
        (Group(10, 9), Group(10, 3), (0.1705, 0.8090)),
        (Group(10, 0), Group(20, 0), (-0.1611, 0.2775)),
    ],
)
def test_the_interval_for_rates_is_newcombes(arm, control, interval):
    """The Wilson intervals of R's prop.test(correct = FALSE), squared and added, to 4 decimals."""
    found = compared(binomial(), arm, control)
    assert (found.ci_low, found.ci_high) == pytest.approx(interval, abs=5e-5)


def test_welchs_test_and_interval_on_pooled_cohorts_equal_scipys_on_the_patients():
    rng = np.random.default_rng(1)
    arm, control = rng.normal(3, 2, 17), rng.normal(1, 5, 40)
    cohorts = [Group(len(x), mean=x.mean(), sd=x.std(ddof=1)) for x in np.split(arm, [5, 9])]
    found = compared(
        normal(sided=2), NORMAL.pool(cohorts), Group(40, None, control.mean(), control.std(ddof=1))
    )
    expected = stats.ttest_ind(arm, control, equal_var=False)
    assert (found.p_value, found.ci_low, found.ci_high) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval()), rel=1e-12
    )


def test_the_z_interval_uses_the_known_sd():
    found = compared(normal(sigma=6), Group(72, mean=3, sd=1), Group(72, mean=1, sd=9))
    assert (found.ci_low, found.ci_high) == pytest.approx((2 - 1.959964, 2 + 1.959964), abs=1e-6)


@given(
    st.lists(st.lists(st.integers(-999, 999), min_size=1, max_size=6), min_size=2, max_size=6),
    st.sampled_from([0, 10**9]),
)
def test_pooling_gives_the_patients_own_mean_and_sd(cohorts, offset):
    groups = [
        Group(len(x), mean=offset + statistics.fmean(x), sd=statistics.stdev(x) if x[1:] else None)
        for x in cohorts
    ]
    values = [offset + value for cohort in cohorts for value in cohort]
    pooled = NORMAL.pool(groups)
    # A mean near 1e9 is itself held only to 1e-7.
    expected = pytest.approx((statistics.fmean(values), statistics.stdev(values)), abs=1e-6, rel=0)
    assert (pooled.mean, pooled.sd) == expected
    assert NORMAL.pool(groups[::-1]) == pooled


@pytest.mark.parametrize(
    ("n", "events", "control_n", "control_events"),
    [(20, 13, 32, 9), (3, 3, 3, 0), (5, 0, 8, 0), (10, 2, 10, 8), (1, 1, 40, 3), (60, 41, 90, 30)],
)
@pytest.mark.parametrize("direction", DIRECTIONS.values(), ids=DIRECTIONS)
def test_boschloos_test_agrees_with_scipys(n, events, control_n, control_events, direction):
    method = binomial("boschloo", **direction)
    in_columns = [[events, control_events], [n - events, control_n - control_events]]
    expected = stats.boschloo_exact(in_columns, method.null.alternative).pvalue
    found = compared(method, Group(n, events), Group(control_n, control_events)).p_value
    # Both search for a maximum, and ours is good to 1e-8.
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("test", ["fisher", "boschloo", "z"])
@pytest.mark.parametrize("direction", DIRECTIONS.values(), ids=DIRECTIONS)
def test_a_designs_table_holds_the_p_values_of_its_live_decisions(test, direction):
    method = binomial(test, **direction)
    live = [
        [compared(method, Group(6, x), Group(9, y)).p_value for y in range(10)] for x in range(7)
    ]
    np.testing.assert_allclose(
        BINARY.test(test).table(6, 9, method.null.alternative), live, rtol=1e-12
    )


def test_boschloos_test_keeps_its_size_and_is_never_above_fishers():
    boschloo, fisher = (
        BINARY.test(test).table(20, 32, "greater") for test in ("boschloo", "fisher")
    )
    assert (boschloo <= fisher).all()
    for rate in np.linspace(0.02, 0.98, 49):
        arm, control = (stats.binom.pmf(range(n + 1), n, rate) for n in (20, 32))
        assert arm @ (boschloo <= 0.01) @ control <= 0.01


def test_past_its_size_boschloos_test_gives_way_to_fishers_with_a_warning():
    arm, control = Group(800, 345), Group(605, 260)
    found = compared(binomial("boschloo"), arm, control)
    assert (found.test, found.p_value) == ("fisher", pytest.approx(0.499444419286977))  # from R
    assert "Fisher's test is used" in cautions(binomial("boschloo"), arm, control)[0]


def test_boschloos_test_is_suggested_for_small_arms_only():
    assert (BINARY.advise_test(20, 32)[0], BINARY.advise_test(400, 400)[0]) == (
        "boschloo",
        "fisher",
    )


@pytest.mark.parametrize("events", [0, 5])
def test_a_z_test_with_no_events_or_only_events_gives_1_and_a_warning(events):
    groups = Group(5, events), Group(5, events)
    assert compared(binomial("z"), *groups).p_value == 1
    assert "p is taken as 1" in cautions(binomial("z"), *groups)[0]


@pytest.mark.parametrize(
    ("method", "arm", "control", "warned"),
    [
        (binomial("z"), Group(20, 9), Group(20, 10), True),
        (binomial("z"), Group(20, 10), Group(20, 10), False),
        (normal(test="z"), Group(99, None, 1, 1), Group(200, None, 0, 1), True),
        (normal(test="z"), Group(100, None, 1, 1), Group(200, None, 0, 1), False),
        (normal(sigma=1), Group(3, None, 1, 1), Group(3, None, 0, 1), False),
    ],
)
def test_a_liberal_z_test_draws_a_warning(method, arm, control, warned):
    assert any("liberal" in note for note in cautions(method, arm, control)) == warned


def test_a_t_test_on_one_patient_is_refused():
    with pytest.raises(TrialError, match="the arm has only one patient"):
        compared(normal(), Group(1, mean=2), Group(9, mean=1, sd=1))


@pytest.mark.parametrize(
    ("endpoint", "values", "message"),
    [
        ("binomial", {"n": 20, "events": 21}, "is 21; it must be a whole number from 0 to 20"),
        ("binomial", {"n": -3, "events": 0}, "n is -3; it must be a whole number of at least 1"),
        ("binomial", {"n": 20.5, "events": 1}, "n is 20.5"),
        ("binomial", {"n": 20, "events": math.nan}, "is nan"),
        ("binomial", {"n": 20, "events": True}, "is True"),
        ("binomial", {"n": 20, "mean": 1}, "give n and events"),
        ("normal", {"n": 20, "mean": 1, "sd": 0}, "sd is 0; it must be a number that is above 0"),
        ("normal", {"n": 20, "mean": 1}, "sd is missing"),
        ("normal", {"n": 20, "mean": math.inf, "sd": 1}, "mean is inf; it must be a finite number"),
        ("normal", {"n": 2, "mean": 1, "sd": 1, "enrolled": "1/2/25"}, "date is '1/2/25'"),
    ],
)
def test_bad_outcomes_are_refused_by_name(endpoint, values, message):
    with pytest.raises(TrialError, match=message):
        find(endpoint).cohort(values)


def test_the_default_normal_test_follows_from_sigma():
    assert (normal().test.name, normal(sigma=2).test.name) == ("t", "z")


def test_better_has_no_default():
    with pytest.raises(TrialError, match="no default"):
        find("binomial").method(better=None)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize(("n", "m"), [(40, 40), (700, 1900), (30_000, 50_000)])
def test_fishers_p_values_for_arrays_are_scipys(n, m, alternative):
    rng = np.random.default_rng(1)
    x, y = rng.binomial(n, 0.3 + 1 / math.sqrt(n), 25), rng.binomial(m, 0.3, 25)
    tables = ([[a, n - a], [b, m - b]] for a, b in zip(x, y, strict=True))
    expected = [stats.fisher_exact(table, alternative).pvalue for table in tables]
    # Sums of logs of factorials near 1e6 hold ten digits.
    np.testing.assert_allclose(BINARY.test().p_values(n, x, m, y, alternative), expected, rtol=1e-9)
