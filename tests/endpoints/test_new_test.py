"""A test added to an endpoint is run as itself, and gets nothing that is another's."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable

from tests.support import compared
from trialapp import TrialError, endpoints
from trialapp.endpoints.binary import BINARY
from trialapp.endpoints.normal import NORMAL
from trialapp.endpoints.power import assume
from trialapp.simulation import rest_of_trial
from trialapp.trial import Draft, corrections

MARCH, SEPTEMBER = date(2025, 3, 1), date(2025, 9, 1)


class ByDay(endpoints.Test):
    """Stratified by the day of enrolment, which takes the cohorts whole."""

    name, title, r_check = "by-day", "stratified test", "NA"

    def p_value(self, method, arm, control):
        controls = {cohort.enrolled: cohort for cohort in control.cohorts}
        pairs = ((cohort, controls[cohort.enrolled]) for cohort in arm.cohorts)
        tables = [[[side.events, side.n - side.events] for side in pair] for pair in pairs]
        return float(StratifiedTable(tables).test_null_odds().pvalue)


@pytest.fixture
def trial(monkeypatch):
    """Deaths are 40% in March and 15% in September in both groups, whose shares change."""
    monkeypatch.setattr(BINARY, "tests", (*BINARY.tests, ByDay()))
    design = {"endpoint": "binomial", "better": "lower", "sided": 2, "procedure": "bonferroni"}
    trial = Draft.create("T", **design, test="by-day")
    trial.register_arm("A")
    for arm, day, n, events in (
        ("A", MARCH, 200, 80),
        ("A", SEPTEMBER, 400, 60),
        ("Control", MARCH, 400, 160),
        ("Control", SEPTEMBER, 200, 30),
    ):
        trial.record_outcomes(arm, n=n, events=events, enrolled=day)
    return trial


def test_it_gets_the_dated_cohorts_and_not_only_their_pool(trial):
    """Within each month the rates are equal, though in all they are 140/600 and 190/600."""
    decision = trial.decide("A")
    assert (decision.test, decision.p_value) == ("by-day", pytest.approx(1))
    assert (decision.events, decision.control_events) == (140, 190)


def test_it_is_rechecked_when_cohorts_change_within_the_same_totals(trial):
    trial.decide("A")
    assert corrections.recheck(trial.state, trial.state.ended[0]) is None
    march, september = trial.state.current_entries("A")
    trial.correct_outcomes(march, n=400, events=110, reason="The month was wrong")
    trial.correct_outcomes(september, n=200, events=30, reason="The month was wrong")
    # R 4.2.2's mantelhaen.test(correct = FALSE).
    expected = pytest.approx(0.000983240716190699, rel=1e-9)
    assert corrections.recheck(trial.state, trial.state.ended[0]).p_value == expected


def test_it_is_not_proved_until_it_declares_itself_valid(trial):
    assert trial.guarantee.standing == "large-sample"


def test_it_is_neither_planned_nor_simulated_as_another_test(trial):
    with pytest.raises(TrialError, match="no power calculation for the test by-day"):
        assume(trial.state.design.method, control_n=60, effect=0.2, baseline=0.4)
    with pytest.raises(TrialError, match="no simulation of the test by-day"):
        rest_of_trial.assumptions(trial.state)


def test_an_unknown_test_is_refused_by_name():
    with pytest.raises(
        TrialError, match="The normal test is 'logrank'; it must be one of t, z, an"
    ):
        NORMAL.method(better="higher", test="logrank")


def test_z_is_one_of_two_tests_by_where_it_is_spelt():
    in_a_trial = [NORMAL.method(better="higher", test="z", sigma=sd).test for sd in (6, None)]
    assert in_a_trial == [NORMAL.simulated.TESTS[name] for name in ("z", "z-estimated")]
    assert [test.takes_sigma for test in in_a_trial] == [True, False]


def test_a_null_with_a_margin_is_tested_as_scipy_tests_shifted_data_or_else_refused():
    rng = np.random.default_rng(1)
    arm, control = rng.normal(0, 2, 30), rng.normal(0, 3, 40)
    groups = (endpoints.Group(len(x), mean=x.mean(), sd=x.std(ddof=1)) for x in (arm, control))
    welch = replace(NORMAL.method(better="higher"), null=endpoints.Null(value=-1.5))
    expected = stats.ttest_ind(arm + 1.5, control, equal_var=False, alternative="greater").pvalue
    assert compared(welch, *groups).p_value == pytest.approx(expected, rel=1e-12)
    with pytest.raises(TrialError, match="Fisher's exact test takes no margin"):
        replace(BINARY.method(better="higher"), null=endpoints.Null(value=-0.1))
