"""Which control patients an arm is compared with. Each cohort's size is a power of two, so a
total tells exactly which were used."""

from datetime import date

import pytest

from trialapp import TrialError
from trialapp.endpoints.groups import Cohort
from trialapp.trial import corrections
from trialapp.trial.rules import replacing


def day(month, number=1):
    return date(2025, month, number)


def with_controls(trial):
    for n, enrolled in ((1, day(2, 28)), (2, day(3)), (4, day(4)), (8, day(5)), (16, day(5, 2))):
        trial.record_outcomes("Control", n=n, events=0, enrolled=enrolled)
    return trial


@pytest.mark.parametrize(("policy", "used"), [("concurrent", 14), ("all", 15)])
def test_controls_run_to_the_closing_day_and_concurrent_ones_from_the_opening_day(
    new_trial, policy, used
):
    trial = with_controls(new_trial(controls=policy))
    trial.register_arm("A", opened=day(3), closed=day(5))
    trial.record_outcomes("A", n=9, events=5, enrolled=day(4))
    decision = trial.decide("A")
    assert (decision.control_n, decision.control_left_out) == (used, 31 - used)


def test_without_registered_dates_the_arms_own_enrolment_sets_the_window(new_trial):
    trial = with_controls(new_trial("A"))
    trial.record_outcomes("A", n=9, events=5, enrolled=day(4))
    trial.record_outcomes("A", n=9, events=5, enrolled=day(5))
    assert trial.decide("A").control_n == 12


def test_undated_controls_count_for_every_arm_and_the_decision_says_so(new_trial):
    trial = with_controls(new_trial("A"))
    trial.record_outcomes("Control", n=32, events=0)
    trial.record_outcomes("A", n=9, events=5, enrolled=day(4))
    decision = trial.decide("A")
    assert decision.control_n == 36
    assert "32 control patients have no enrolment date" in decision.warnings[0]


def test_an_arm_without_concurrent_controls_is_refused(new_trial):
    trial = with_controls(new_trial("A"))
    trial.record_outcomes("A", n=9, events=5, enrolled=day(9))
    with pytest.raises(TrialError, match="no concurrent controls: none of the 31 patients"):
        trial.decide("A")


def test_an_arms_own_comparator_takes_the_place_of_the_shared_control(trial):
    trial.record_comparator("A", n=7, events=1)
    assert (trial.decide("A").control_n, trial.decide("B").control_n) == (7, 62)


def test_an_arm_keeps_the_control_named_when_it_was_registered(trial):
    trial.change_control("New drug", reason="Guidelines")
    trial.register_arm("D")
    trial.record_outcomes("New drug", n=8, events=4)
    trial.record_outcomes("D", n=8, events=4)
    assert trial.decide("A").control_n == 62
    decision = trial.decide("D", reason="Ready")
    assert (decision.control, decision.control_n) == ("New drug", 8)


def test_a_graduated_arm_serves_only_with_patients_that_its_own_test_did_not_use(trial):
    tested = trial.state.current_entries("A")[0]
    trial.decide("A")
    trial.change_control("A", reason="New standard")
    trial.register_arm("D")
    trial.record_outcomes("D", n=8, events=4)
    trial.correct_outcomes(tested, n=20, events=18, reason="Late scan")
    with pytest.raises(TrialError, match="none of the 20 patients of 'A' can serve"):
        trial.decide("D", reason="Ready")
    trial.record_outcomes("A", n=16, events=9)
    decision = trial.decide("D", reason="Ready")
    assert (decision.control_n, decision.control_left_out) == (16, 20)
    assert "does not reach the arms compared with it" in trial.guarantee.text


def replace(trial, arm, *cohorts):
    new = [Cohort(n, events, enrolled=enrolled) for n, events, enrolled in cohorts]
    events = replacing.replace(trial.state, arm, new, missing=0, comparator=False, reason="Export")
    trial.append(*events)
    return [event.kind for event in events]


def test_a_cumulative_export_corrects_the_old_patients_and_adds_the_new(new_trial):
    trial = new_trial("A")
    replace(trial, "Control", (30, 9, day(1)), (32, 10, day(2)))
    trial.record_outcomes("A", n=20, events=19)
    decision = trial.decide("A")
    export = (30, 9, day(1)), (32, 11, day(2)), (64, 60, day(3))
    assert replace(trial, "Control", *export) == ["outcomes_corrected", "outcomes_recorded"]
    assert sum(entry.n for entry in trial.state.current_entries("Control")) == 126
    rechecked = corrections.recheck(
        trial.state, trial.state.arms[decision.arm]
    ).evidence.control_group
    assert (rechecked.n, rechecked.events) == (62, 20)
    assert replace(trial, "Control", *export) == []


def test_addis_spending_takes_its_lags_from_shared_control_patients(new_trial):
    trial = new_trial(procedure="addis-spending", sequence=[0.4, 0.3, 0.2, 0.1], bound=None)
    for month in range(1, 10):
        trial.record_outcomes("Control", n=10, events=9, enrolled=day(month))
    for arm, opened, closed in (("A", 1, 3), ("B", 3, 5), ("C", 6, 7), ("D", 2, 9)):
        trial.register_arm(arm, opened=day(opened), closed=day(closed))
        trial.record_outcomes(arm, n=10, events=0)
    decisions = []
    for arm in "ABCD":
        announced = trial.next_level
        decisions.append(trial.decide(arm))
        assert decisions[-1].level == announced
    assert [decision.lag for decision in decisions] == [0, 1, 0, 3]
    # Every p-value is 1, and so costs nothing outside a lag: alpha (tau - lam) g[1 + lag].
    expected = [0.025 * g for g in (0.4, 0.3, 0.4, 0.1)]
    assert [decision.level for decision in decisions] == pytest.approx(expected)
    assert trial.guarantee.label == "FWER: holds in large samples"
