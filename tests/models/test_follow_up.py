"""Later rows: longer follow-up is new data, and a changed row is a correction."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.models.cases import START, counted, cut, dated, decided, patients, trial_of
from trialapp import TrialError
from trialapp.trial import Draft, corrections
from trialapp.trial.ledger.blinding import blind
from trialapp.wording import history, verdicts

FULL = dated(patients("survival", 600, arms=("Control", "A", "B"), effect=0.9)).assign(
    time=lambda f: 20 * f.time
)


def departures(state):
    return [item.departure for item in history.history(state) if item.departure]


@pytest.mark.parametrize("dates", [True, False])
def test_longer_follow_up_leaves_a_decision_alone_and_serves_the_next(store, dates):
    first, *later = (
        cut(FULL, days).drop(columns=[] if dates else "enrolled") for days in (300, 400, 900)
    )
    trial = trial_of(first, "survival", store, covariates=["age"])
    made, before = trial.decide("A"), trial.decisions()
    for frame in later:
        trial.record_patients(frame)
    assert trial.decisions().equals(before)
    assert (departures(trial.state), corrections.review(trial.state).rechecks) == ([], {})
    alone = later[-1].query("arm != 'A'").replace("B", "A")
    second = trial.decide("B")
    assert second.p_value == decided(alone, "survival", covariates=["age"]).p_value
    assert second.control_events > made.control_events
    assert trial.verify().ok


def test_the_same_rows_again_store_nothing():
    trial = trial_of(cut(FULL, 400), "survival")
    for _ in range(2):
        count = len(trial.events)
        trial.record_patients(cut(FULL, 400).sample(frac=1, random_state=1))
        assert len(trial.events) == count
        trial.decide(trial.state.queue[0].name)
        trial.record_patients(cut(FULL, 400))


def mistaken():
    """The first file's rows, but that the arm's patients all had the event at their time."""
    right = cut(FULL, 400).query("arm != 'B'")
    return right.assign(outcome=right.outcome.mask(right.arm == "A", 1))


def test_a_correction_is_rechecked_for_every_reader_and_can_be_undone():
    first = cut(FULL, 400).query("arm != 'B'")
    trial = trial_of(first, "survival")
    assert trial.decide("A").recommendation == "graduate"
    trial.record_patients(mistaken(), reason="Deaths were miscoded")
    for state in (trial.state, blind(trial.state)):
        review = corrections.review(state)
        assert review.rechecks["A"].p_value == decided(mistaken(), "survival").p_value
        assert (review.overturned, departures(state)) == (("A",), ["Correction"] * 2)
    count = len(trial.events)
    trial.record_patients(mistaken())
    assert len(trial.events) == count
    trial.record_patients(first)
    assert corrections.review(blind(trial.state)) == corrections.Review({}, ())


def test_a_correction_amid_follow_up_is_told_once_and_not_guessed_at():
    trial = trial_of(cut(FULL, 400), "survival")
    trial.decide("A")
    death = cut(FULL, 400).query("arm == 'A' and outcome == 1").index[0]
    for days in (450, 500):
        trial.record_patients(cut(FULL, days).drop(death))
    state = blind(trial.state)
    assert departures(state) == ["Correction"] * 2  # of the rows, and so of the decision's data
    assert "as with longer follow-up" in verdicts.corrected(state, state.ended[0])


def test_a_changed_control_outside_the_decisions_window_leaves_it_alone():
    frame = cut(FULL, 900)
    frame = frame[(frame.arm != "A") | (frame.enrolled < date(2024, 7, 1))]
    trial = trial_of(frame, "survival")
    trial.decide("A")
    late = (frame.arm == "Control") & (frame.enrolled > date(2024, 8, 1))
    trial.record_patients(frame.assign(time=frame.time.mask(late, 1)))
    assert corrections.review(trial.state).rechecks == {}


def test_changing_a_running_arms_rows_is_a_departure_whose_details_stay_closed():
    trial = trial_of(cut(FULL, 400), "survival")
    trial.record_patients(mistaken(), reason="Adjudicated")
    closed, shown = (history.history(s)[-1] for s in (trial.state, blind(trial.state)))
    assert ("They change or remove at least" in closed.what, closed.why) == (True, "Adjudicated")
    assert (
        0 < closed.record.event.changed <= len(cut(FULL, 400).query("arm == 'A' and outcome == 0"))
    )
    assert shown[1:] == ("Corrected outcomes for A (details blinded).", None, "Correction")


@pytest.mark.parametrize(
    "change", [{"sex": lambda f: f.sex + "2"}, {"time": lambda f: f.time / 30}]
)
def test_relabelled_rows_never_open_their_longer_follow_up(change):
    trial = trial_of(cut(FULL, 300), "survival", strata=["sex"])
    trial.decide("A")
    trial.record_patients(cut(FULL, 900).assign(**change))
    review = corrections.review(trial.state)
    assert (review.overturned, review.rechecks["A"].evidence.control_group) == ((), None)


def awaiting(late, age=60, miscoded=0):
    """40/200 against 66/200, and 18 more in each whose outcome is ``late``."""
    cells = [("A", 1, 60, 39 + miscoded), ("A", 1, age, 1), ("A", 0, 60, 160 - miscoded)]
    cells += [("Control", 1, 60, 66), ("Control", 0, 60, 134)]
    cells += [(arm, late, 60, 18) for arm in ("A", "Control")]
    return counted(*cells, columns=["arm", "outcome", "age"])


def test_a_recheck_takes_the_late_outcomes_of_both_groups():
    trial = trial_of(awaiting(None, 59), "binomial", covariates=["age"])
    assert trial.decide("A").rejected
    trial.record_patients(awaiting(1, 61))
    review = corrections.review(trial.state)
    assert (review.overturned, review.rechecks["A"].evidence.control_group.events) == ((), 84)
    assert "still blinded" in corrections.review(blind(trial.state)).rechecks["A"].problem


def test_late_outcomes_do_not_take_back_a_correction():
    trial = trial_of(awaiting(None), "binomial", covariates=["age"])
    trial.decide("A")
    for late in (None, 0):
        trial.record_patients(awaiting(late, miscoded=9))
        assert corrections.review(trial.state).overturned == ("A",)


def test_controls_who_turn_out_eligible_are_a_correction():
    cells = ("A", 1, 1, 40), ("A", 0, 1, 160), ("Control", 1, 1, 45), ("Control", 0, 1, 55)
    frame = counted(*cells, ("Control", 0, 0, 100), columns=["arm", "outcome", "fit"])
    trial = Draft.create("T", endpoint="binomial", better="lower", bound=10)
    trial.register_arm("A", eligible="fit")
    trial.record_patients(frame)
    assert trial.decide("A").rejected
    trial.record_patients(frame.assign(fit=1))
    assert corrections.review(trial.state).overturned == ("A",)


def test_a_graduate_serves_as_control_only_with_patients_enrolled_after_its_tested_ones():
    trial = trial_of(cut(FULL, 400), "survival")
    assert trial.decide("A").recommendation == "graduate"
    trial.change_control("A", reason="The new standard")
    trial.register_arm("C", opened=START)
    new = dated(patients("survival", 100, seed=5, arms=("A", "C")), days=1)
    trial.record_patients(pd.concat([cut(FULL, 900), new.assign(enrolled=START + timedelta(500))]))
    made = trial.decide("C", reason="B is late")
    assert (made.control_n, made.control_left_out) == (
        (new.arm == "A").sum(),
        (FULL.arm == "A").sum(),
    )
    assert corrections.review(trial.state).rechecks == {}


def test_rows_are_struck_out_but_not_typed_over_and_a_new_covariate_needs_them_again():
    frame = patients("normal")
    trial = trial_of(frame, "normal", strata=["sex"])
    (entry,) = trial.state.current_entries("A")
    with pytest.raises(TrialError, match="holds patients' rows"):
        trial.correct_outcomes(entry, n=5, mean=1, sd=1, reason="Typed")
    trial.revise_design(covariates=["age"], reason="As the protocol has it")
    with pytest.raises(TrialError, match="entered without the column 'age'"):
        trial.decide("A")
    trial.record_patients(frame)
    with pytest.raises(TrialError, match="Later rows replaced entry"):
        trial.strike_outcomes(entry, reason="Old")
    trial.decide("A")
    trial.strike_outcomes(trial.state.current_entries("A")[0], reason="Another trial's")
    assert "has no outcomes" in corrections.review(blind(trial.state)).rechecks["A"].problem


def test_rows_that_contradict_the_totals_of_an_earlier_decision_are_a_correction():
    def frame(events):
        cells = ("Control", 1, 30), ("Control", 0, 30), ("A", 1, events), ("A", 0, 60 - events)
        return counted(*cells).assign(fit=1)

    trial = trial_of(frame(10), "binomial")
    assert trial.decide("A").rejected
    trial.register_arm("B", eligible="fit")
    trial.record_patients(frame(10))
    assert corrections.review(trial.state).rechecks == {}
    trial.record_patients(frame(25))
    assert corrections.review(blind(trial.state)).overturned == ("A",)
