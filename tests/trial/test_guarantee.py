"""What a live trial says of its own error rate and of the levels to come."""

from datetime import date

import pytest

from trialapp.trial import levels
from trialapp.trial.guarantees import trial_guarantee
from trialapp.trial.ledger.blinding import blind
from trialapp.wording import alerts

NORMAL = {"endpoint": "normal"}
SEPARATE = {"separate_controls": True}


# The standings are those of the table in docs/methods.md.
@pytest.mark.parametrize(
    ("procedure", "design", "standing"),
    [
        ("lond", {}, "large-sample"),
        ("lond", {"sided": 2}, "simulation"),
        ("lond", NORMAL, "large-sample"),
        ("lond", NORMAL | {"sigma": 6}, "proved"),
        ("lond", NORMAL | {"sigma": 6, "sided": 2}, "simulation"),
        ("lond", {"test": "supplied"}, "simulation"),
        ("lond", SEPARATE | {"sided": 2}, "proved"),
        ("lond", SEPARATE | {"endpoint": "supplied"}, "proved"),
        ("lord++", {}, "simulation"),
        ("lord++", SEPARATE, "proved"),
        ("lord++", SEPARATE | NORMAL, "large-sample"),
        ("lord3", SEPARATE, "simulation"),
        ("fallback", {"test": "boschloo"}, "proved"),
        ("fallback", {"test": "z", "sided": 2}, "large-sample"),
        ("fallback", NORMAL, "large-sample"),
        ("fallback", NORMAL | {"sigma": 6}, "proved"),
        ("bonferroni", {"endpoint": "supplied"}, "proved"),
        ("addis", SEPARATE, "large-sample"),
        ("addis-spending", SEPARATE | {"test": "boschloo"}, "large-sample"),
        ("addis-spending", NORMAL | {"sigma": 6}, "proved"),
        ("uncorrected", SEPARATE, "none"),
    ],
)
def test_a_designs_standing(new_trial, procedure, design, standing):
    assert new_trial(procedure=procedure, **design).guarantee.standing == standing


def test_a_supplied_p_value_is_said_to_be_taken_as_valid_once_it_is_decided(trial):
    trial.supply_p_value("A", 0.001, source="Model")
    assert trial.guarantee == trial_guarantee(blind(trial.state))
    assert trial.guarantee.standing == "large-sample"
    trial.decide("A")
    assert trial.guarantee.standing == "simulation"
    assert "taken as valid" in trial.guarantee.text


def test_a_small_sample_warning_leaves_only_simulation_and_names_its_arm(trial):
    trial.revise_design(test="z", procedure="bonferroni", reason="Plan")
    trial.decide("A")  # 20 * 38 / 82 = 9.3 expected events
    assert trial.guarantee.standing == "simulation"
    assert "The groups of A are too small" in trial.guarantee.text


def test_separate_controls_count_only_while_each_arm_has_its_own(trial):
    trial.revise_design(separate_controls=True, procedure="lord++", reason="Plan")
    trial.record_comparator("A", n=20, events=5)
    assert (trial.decide("A").warnings, trial.guarantee.standing) == ((), "proved")
    assert "uses the shared control" in trial.decide("B").warnings[0]
    assert trial.guarantee.standing == "simulation"


@pytest.mark.parametrize(("separate", "lag"), [(False, 1), (True, 0)])
def test_own_comparators_may_overlap_unless_the_design_says_not(new_trial, separate, lag):
    trial = new_trial("A", "B", procedure="addis-spending", separate_controls=separate)
    for arm in "AB":
        trial.record_outcomes(arm, n=20, events=9)
        trial.record_comparator(arm, n=20, events=8)
    announced = (trial.decide("A"), trial.next_level)[1]
    decision = trial.decide("B")
    assert (decision.lag, decision.level) == (lag, announced)


@pytest.mark.parametrize(("stated", "standing"), [(0, "simulation"), (1, "proved")])
def test_a_stated_lag_must_cover_the_shared_controls(new_trial, stated, standing):
    trial = new_trial(procedure="addis-spending", endpoint="normal", sigma=1)
    trial.record_outcomes("Control", n=50, mean=0, sd=1)
    for arm in "AB":
        trial.register_arm(arm, lag=stated)
        trial.record_outcomes(arm, n=50, mean=0.1, sd=1)
    assert trial.guarantee.standing == standing
    trial.decide("A")
    assert bool(trial.decide("B").warnings) == (stated == 0)
    assert trial.guarantee.standing == standing


@pytest.mark.parametrize(
    ("procedure", "standing"),
    [("bonferroni", "proved"), ("lond-dep", "proved"), ("lond", "simulation")],
)
def test_a_graduate_as_the_control_costs_only_some_procedures_their_proof(
    trial, procedure, standing
):
    trial.revise_design(procedure=procedure, reason="Plan")
    trial.decide("A")
    before = trial.state
    trial.change_control("A", reason="New standard")
    assert trial.guarantee.standing == standing
    warned = ["does not reach" in said for said in alerts.of_step(before, trial.state)]
    assert warned == [True] * (standing != "proved")


def test_a_free_stop_costs_addis_spending_its_proof(new_trial):
    trial = new_trial("A", procedure="addis-spending", endpoint="normal", sigma=1)
    trial.record_outcomes("A", n=50, mean=0.1, sd=1)
    trial.stop_arm("A", reason="It looked weak")
    assert trial.guarantee.standing == "simulation"


def test_earlier_controls_come_with_their_assumption(new_trial):
    assert "change over time" in new_trial(controls="all").guarantee.text


def test_a_level_that_is_low_for_want_of_dates_says_so(new_trial):
    trial = new_trial("A", "B", procedure="addis-spending")
    for arm, day in (("A", date(2025, 1, 1)), ("B", date(2025, 6, 1))):
        trial.record_outcomes("Control", n=20, events=10, enrolled=day)
        trial.record_outcomes(arm, n=20, events=2, enrolled=day)
    first = trial.decide("A").level  # its p-value is above tau, so it costs nothing
    assert (trial.next_level, levels.lag_warning(trial.state)) == (first, None)
    assert levels.next_level(blind(trial.state)) < first
    assert "lowest level" in levels.lag_warning(blind(trial.state))
    trial.reschedule_arm("B", opened=date(2025, 6, 1), reason="Known")
    assert levels.next_level(blind(trial.state)) == first
    assert levels.lag_warning(blind(trial.state)) is None
