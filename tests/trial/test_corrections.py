"""Corrections that would change a result, and what is said before a step is saved."""

import pytest

from tests.trial.cases import deaths, enter
from trialapp.trial import Draft, corrections
from trialapp.trial.ledger.blinding import blind
from trialapp.wording import alerts, results, verdicts


@pytest.fixture
def graduate():
    """A graduates with 25/150 against 52/150: p = 0.00027 by R's fisher.test."""
    trial = deaths("A")
    enter(trial, "Control", (52, 150))
    entry = enter(trial, "A", (25, 150))
    assert not trial.decide("A").overturned
    return trial, entry


def said_of(trial, step):
    step(draft := Draft(trial.state))
    return alerts.of_step(trial.state, draft.state)


@pytest.mark.parametrize("n", [150, 152])
def test_an_overturned_graduate_is_announced_before_saving_and_marked_after(graduate, n):
    trial, entry = graduate

    def mend(trial):
        trial.correct_outcomes(entry, n=n, events=52, reason="Swapped digits")

    (said,) = said_of(trial, mend)
    assert said.startswith("A (graduate) is then marked as overturned.")
    assert n != 150 or "p-value of 0.55 against a level of 0.005" in said  # R's, too
    mend(trial)
    row, view = trial.decisions().iloc[0], blind(trial.state)
    assert (row.overturned, row.recommendation, row.events) == (True, "graduate", 25)
    assert results.status(view, view.ended[0]) == "graduate (overturned)"
    assert "would give another result for A." in alerts.of_trial(view)[0]


def test_a_harmless_correction_asks_nothing_and_one_taken_back_clears_the_mark(graduate):
    trial, entry = graduate
    assert said_of(trial, lambda t: t.correct_outcomes(entry, n=150, events=26, reason="x")) == []
    wrong = trial.correct_outcomes(entry, n=150, events=52, reason="Swapped digits")
    trial.correct_outcomes(wrong, n=150, events=25, reason="It was right")
    assert not trial.decisions().overturned[0]


def test_a_graduate_whose_entry_is_struck_out_is_overturned(graduate):
    trial, entry = graduate
    trial.strike_outcomes(entry, reason="Another arm's")
    assert corrections.review(blind(trial.state)).overturned == ("A",)


def test_an_overturned_graduate_becomes_the_control_only_after_a_warning(graduate):
    trial, entry = graduate

    def change(trial):
        trial.change_control("A", reason="New standard")

    assert said_of(trial, change) == []
    trial.correct_outcomes(entry, n=150, events=52, reason="Swapped digits")
    (said,) = said_of(trial, change)
    assert "would not have graduated on corrected data" in said
    change(trial)
    assert said in alerts.of_trial(blind(trial.state))
    trial.register_arm("B")
    enter(trial, "A", (30, 100))
    enter(trial, "B", (30, 100))
    assert trial.decide("B").checks == ("overturned control",)


def test_a_corrected_direction_overturns_and_an_unchanged_p_value_says_that_it_is():
    trial = deaths("A", test="supplied", sided=2)
    enter(trial, "Control", (52, 150))
    entry = enter(trial, "A", (25, 150))
    trial.supply_p_value("A", 0.001, source="Model", direction="better")
    trial.decide("A")
    trial.correct_outcomes(entry, n=150, events=52, reason="Swapped digits")
    assert "as supplied before" in verdicts.corrected(trial.state, trial.state.ended[0])
    trial.supply_p_value("A", 0.001, source="Model", direction="worse", reason="The sign")
    assert "stop for harm instead" in verdicts.corrected(trial.state, trial.state.ended[0])
    assert trial.decisions().overturned[0]


@pytest.mark.parametrize(
    ("arm", "data", "asks"),
    [("A", (25, 150), True), ("A", (24, 150), False), ("Control", (25, 150), False)],
)
def test_an_entry_that_repeats_the_one_before_it_is_queried(arm, data, asks):
    trial = deaths("A")
    enter(trial, "A", (25, 150))
    said = said_of(trial, lambda t: enter(t, arm, data))
    assert ["repeats entry 3 of A exactly" in text for text in said] == [True] * asks
