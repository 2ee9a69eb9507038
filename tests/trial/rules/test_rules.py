"""The ledger's rules, as docs/ledger.md numbers them. P-values are from R's fisher.test."""

from datetime import date

import pytest

from tests.support import recorded
from trialapp import TrialError, __version__
from trialapp.trial import corrections, levels
from trialapp.trial.rules import deciding
from trialapp.wording import verdicts
from trialapp.wording.history import history


def departures(trial):
    return [(item.departure, item.why) for item in history(trial.state) if item.departure]


def test_a_decision_stores_what_it_used(trial):
    decision = trial.decide("A")
    assert (decision.n, decision.events, decision.control_n) == (20, 19, 62)
    assert decision.p_value == pytest.approx(2.55891182049355e-07, rel=1e-9)
    assert (decision.level, decision.recommendation) == (pytest.approx(0.01), "graduate")
    assert decision.software == __version__
    assert trial.next_level == pytest.approx(0.02)


def test_later_control_data_leave_a_decision_alone(trial):
    decision = trial.decide("A")
    trial.record_outcomes("Control", n=100, events=99)
    assert recorded(trial.state) == [decision]
    assert corrections.recheck(trial.state, trial.state.arms[decision.arm]) is None


def test_the_design_is_revised_freely_then_for_a_reason_then_never(new_trial):
    trial = new_trial("A")
    trial.revise_design(alpha=0.05)
    trial.record_outcomes("A", n=5, events=1)
    trial.record_outcomes("Control", n=5, events=1)
    with pytest.raises(TrialError, match="needs a reason"):
        trial.revise_design(procedure="bonferroni")
    trial.revise_design(procedure="bonferroni", reason="Regulator")
    assert "with outcomes visible: Procedure from LOND" in history(trial.state)[-1].what
    assert trial.decide("A").level == pytest.approx(0.005)
    with pytest.raises(TrialError, match="Only N can be amended"):
        trial.revise_design(alpha=0.2, reason="Hope")


def test_renaming_the_control_carries_the_arms_along(new_trial):
    trial = new_trial("A")
    trial.revise_design(control="Placebo")
    assert trial.state.arms["A"].control == "Placebo"
    trial.record_outcomes("placebo", n=5, events=1)
    with pytest.raises(TrialError, match="must keep its name"):
        trial.revise_design(control="Other", reason="Typo")
    with pytest.raises(TrialError, match="endpoint must stay binomial"):
        trial.revise_design(endpoint="normal", reason="Typo")


def test_arms_are_offered_by_analysis_date_and_then_as_registered(new_trial):
    trial = new_trial("Undated")
    trial.register_arm("Late", analysis=date(2026, 1, 1))
    trial.register_arm("Early", analysis=date(2025, 1, 1))
    trial.register_arm("Also early", analysis=date(2025, 1, 1))
    assert [arm.name for arm in trial.state.queue] == ["Early", "Also early", "Late", "Undated"]


def test_deciding_out_of_order_needs_a_reason(trial):
    with pytest.raises(TrialError, match="'A' is next in the planned order"):
        trial.decide("B")
    trial.decide("B", reason="A's scans are late")
    assert departures(trial) == [("Out of order", "A's scans are late")]


def test_moving_an_analysis_date_with_outcomes_in_view_needs_a_reason(trial):
    with pytest.raises(TrialError, match="needs a reason"):
        trial.reschedule_arm("B", analysis=date(2020, 1, 1))
    trial.reschedule_arm("B", analysis=date(2020, 1, 1), reason="Recruited early")
    assert departures(trial) == [("Dates or size changed", "Recruited early")]


def test_an_arm_is_decided_once(trial):
    trial.decide("A")
    with pytest.raises(TrialError, match="already decided"):
        trial.decide("A")


def test_only_an_arm_that_never_had_outcomes_can_be_withdrawn(trial):
    trial.withdraw_arm("C", reason="No supply")
    assert trial.state.slots_left == 10
    trial.strike_outcomes(trial.state.current_entries("B")[0], reason="Poor")
    with pytest.raises(TrialError, match="only through a decision"):
        trial.withdraw_arm("B", reason="Poor")
    with pytest.raises(TrialError, match="withdrawn and takes no further outcomes"):
        trial.record_outcomes("C", n=1, events=1)


def test_a_correction_leaves_the_decision_and_shows_what_it_would_have_been(trial):
    decision = trial.decide("A")
    trial.record_outcomes("Control", n=100, events=99)
    old = trial.state.current_entries("A")[0]
    new = trial.correct_outcomes(old, n=20, events=9, reason="Typo")
    check = corrections.recheck(trial.state, trial.state.arms[decision.arm])
    assert recorded(trial.state) == [decision]
    assert check.evidence.control_group.n == 62
    assert check.p_value == pytest.approx(0.1818, abs=5e-5)
    assert "stop for futility instead" in verdicts.corrected(trial.state, trial.state.ended[0])
    assert {old.id, new.id} <= set(trial.state.entries)
    with pytest.raises(TrialError, match=f"superseded by entry {new.id}"):
        trial.correct_outcomes(old, n=20, events=8, reason="Again")


def test_a_correction_needs_a_reason_and_keeps_the_date(trial):
    entry = trial.record_outcomes("C", n=5, events=1, enrolled=date(2025, 3, 1))
    with pytest.raises(TrialError, match="A correction needs a reason"):
        trial.correct_outcomes(entry, n=5, events=2)
    new = trial.correct_outcomes(entry.id, n=5, events=2, reason="Late scan")
    assert new.cohorts[0].enrolled == date(2025, 3, 1)


def test_a_decision_confirmed_on_data_that_have_changed_is_refused(trial):
    seen = deciding.preview(trial.state, ["A"]).token
    trial.record_outcomes("B", n=1, events=1)
    assert deciding.decide(trial.state, ["A"], seen=seen).decisions
    trial.record_outcomes("Control", n=1, events=1)
    with pytest.raises(TrialError, match="changed since this screen was drawn"):
        deciding.decide(trial.state, ["A"], seen=seen)


def test_amending_n_moves_only_the_levels_to_come(trial):
    first = trial.decide("A")
    with pytest.raises(TrialError, match="Amending N needs a reason"):
        trial.amend_bound(19)
    trial.amend_bound(19, reason="Funding")
    # Nine tenths of the budget over 18 slots, doubled by one discovery.
    assert (first.level, trial.decide("B").level) == pytest.approx((0.01, 2 * 0.1 * 0.9 / 18))


def test_the_last_slot_is_announced_and_nothing_follows_it(trial):
    trial.amend_bound(2, reason="Funding")
    assert "3 arms are running, but only 2 slots" in levels.budget_warning(trial.state)
    trial.withdraw_arm("C", reason="Funding")
    trial.decide("A")
    assert "Only 1 slot is left" in levels.budget_warning(trial.state)
    assert deciding.preview(trial.state, ["B"]).uses_last_slot
    trial.decide("B")
    trial.register_arm("D")
    trial.record_outcomes("D", n=5, events=5)
    assert trial.next_level is None
    with pytest.raises(TrialError, match="Test 3 is past the bound N = 2"):
        trial.decide("D")
    with pytest.raises(TrialError, match="budget is gone"):
        trial.amend_bound(5, reason="Too late")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda t: t.register_arm(" a "), "already has an arm called 'A'"),
        (lambda t: t.register_arm("control"), "a control, which needs no registering"),
        (lambda t: t.register_arm(""), "name is missing"),
        (lambda t: t.register_arm("D", opened="2025-02-01", closed="2025-01-01"), "closing date"),
        (lambda t: t.record_outcomes("Z", n=1, events=1), "no arm 'Z'. This trial has Control, A"),
        (lambda t: t.decide("Control"), "is a control"),
        (lambda t: t.decide("C", reason="Why not"), "'C' has no outcomes"),
        (lambda t: t.correct_outcomes(1, n=1, events=1, reason="x"), "no entry of outcomes"),
        (lambda t: t.revise_design(alfa=0.1), "alfa is no design setting"),
        (lambda t: t.revise_design(procedure="bh"), "hindsight"),
        (lambda t: t.revise_design(test="boschloo", arm_size=2000), "Choose Fisher's test"),
        (lambda t: t.change_control("B", reason="x"), "'B' has not graduated"),
        (lambda t: t.add_note("\x00"), "without control characters"),
    ],
)
def test_a_refused_step_names_its_cause_and_changes_nothing(trial, step, message):
    before = trial.state
    with pytest.raises(TrialError, match=message):
        step(trial)
    assert trial.state is before


def test_a_boschloo_design_is_not_locked_in_by_a_first_decision_once_an_arm_outgrows_it(trial):
    trial.revise_design(test="boschloo", reason="Power")
    trial.record_outcomes("B", n=2000, events=700)
    with pytest.raises(TrialError, match="Choose Fisher's test"):
        trial.decide("A")
