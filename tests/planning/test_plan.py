"""Plans on a trial. Levels are LOND's by hand: alpha / N times one more than the discoveries."""

import numpy as np
import pytest
from scipy import stats

from tests.trial.cases import deaths, enter
from trialapp import TrialError
from trialapp.planning import saved, tables
from trialapp.planning.plan import Plan
from trialapp.planning.what_if import FutureArm, WhatIf, starting_point
from trialapp.reports.sections import appendix
from trialapp.simulation import rest_of_trial
from trialapp.trial.draft import Draft
from trialapp.trial.ledger.blinding import blind

ASSUMED = {"endpoint": "normal", "better": "higher", "test": "z", "sd": 6}
ASSUMED |= {"control_n": 100, "n": 50, "effect": 3}


@pytest.fixture
def trial():
    draft = Draft.create("T", endpoint="normal", better="higher", sigma=6, alpha=0.1, bound=10)
    for arm, p in (("A", 0.001), ("B", 0.5)):
        draft.register_arm(arm)
        draft.supply_p_value(arm, p, source="Model")
        draft.decide(arm)
    return draft


def plan(trial, *arms, **changes):
    rows = tuple(FutureArm(name=f"New {i}", **arm) for i, arm in enumerate(arms))
    return Plan(trial.state, WhatIf(**ASSUMED | changes, arms=rows))


def test_assumed_results_set_the_levels_that_follow(trial):
    arms = [{"assume": "graduates"}, {"assume": "futility"}, {"assume": "p-value", "value": 0.03}]
    prospects = plan(trial, *arms, {}).current.prospects
    assert [each.level for each in prospects] == pytest.approx([0.02, 0.03, 0.03, 0.04])
    assert [each.graduates for each in prospects[:3]] == [1, 0, 1]


def test_the_chance_of_graduating_allows_for_the_arm_before_and_their_shared_control(trial):
    shift = 3 / (6 * np.sqrt(1 / 50 + 1 / 100))
    low, high = shift - stats.norm.isf([0.02, 0.03])
    both = stats.multivariate_normal(cov=[[1, 1 / 3], [1 / 3, 1]]).cdf  # n / (n + control's n)
    expected = both([low, high]) + stats.norm.cdf(low) - both([low, low])
    first, second = plan(trial, {}, {}).current.prospects
    assert first.graduates == pytest.approx(stats.norm.cdf(low))
    assert (second.level, second.best_level) == pytest.approx((0.02, 0.03))
    assert second.graduates == pytest.approx(expected, abs=3 * 0.0025)


def test_a_larger_n_lowers_the_level_and_costs_patients(trial):
    priced = plan(trial, {}, new_bound=18)
    (now,), (then,) = priced.current.prospects, priced.proposed.prospects
    assert (now.level, then.level) == pytest.approx((0.02, 2 * 0.08 / 16))
    z = stats.norm.isf([0.02, 0.01]) + stats.norm.ppf(0.8)
    assert [now.size.smallest, then.size.smallest] == list(np.ceil(1 / ((0.5 / z) ** 2 - 0.01)))
    assert trial.state.rule.current_bound == 10


def test_arms_past_the_bound_have_no_slot(trial):
    rows = tables.future_arms(plan(trial, *[{"assume": "futility"}] * 9)).rows
    assert [row[2] for row in rows] == ["0.02"] * 8 + ["No slot"]


def test_a_batch_is_planned_as_one(trial):
    arms = [{"assume": "p-value", "value": p, "batch": "x"} for p in (0.029, 0.025)]
    assert [each.graduates for each in plan(trial, *arms).current.prospects] == [1, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 0}, "The arm's size is 0"),
        ({"target": 1.5}, "The target power is 1.5"),
        ({"new_bound": 2}, "The proposed N is 2"),
        ({"better": "lower"}, "where higher is better"),
    ],
)
def test_a_scenario_that_does_not_fit_is_refused(trial, changes, message):
    with pytest.raises(TrialError, match=message):
        plan(trial, **changes).check()


def test_a_saved_scenario_is_kept_by_name_and_a_report_shows_it_as_it_was(trial):
    what_if = plan(trial, {}).what_if
    saved.save(trial, "One more", what_if)
    with pytest.raises(TrialError, match="already called 'One more'"):
        saved.save(trial, "one  MORE", what_if)
    assert [item.what_if() for item in saved.saved_scenarios(trial.state)] == [what_if]
    trial.amend_bound(18, reason="Funding")
    (shown,) = appendix.saved_plans(trial.state)
    assert "The trial has moved on" in shown.sentences[0]
    assert "a level of 0.02 " in shown.sentences[1]
    saved.remove(trial, "One more")
    assert saved.saved_scenarios(trial.state) == []


def test_after_a_change_of_control_plans_and_simulations_start_from_the_new_one():
    def rates():
        state = blind(trial.state)
        planned = starting_point(state, "binomial", "lower", blank=False).control_rate
        return planned, rest_of_trial.assumptions(state)["control_rate"]

    trial = deaths("A", "B")
    enter(trial, "Control", (105, 300))
    enter(trial, "A", (60, 300))
    enter(trial, "B", (100, 300))
    trial.decide("A")
    assert rates() == (0.35, 0.35)
    trial.change_control("A", reason="New standard")
    trial.decide("B")  # still against the old control
    enter(trial, "A", (10, 100))
    assert rates() == (0.2, 0.2)
    trial.register_arm("C")
    enter(trial, "C", (10, 100))
    trial.decide("C")
    assert rates() == (0.1, 0.1)
    trial.change_control("Steroid", reason="Guidelines")
    assert rates() == (0.3, 0.3)  # nothing is known of it, so these are the blank design's
