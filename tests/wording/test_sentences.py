"""The p-value is that of R's fisher.test, in tests/reference."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trialapp import figures
from trialapp.wording import results, sentences, verdicts
from trialapp.wording.history import history


@pytest.mark.parametrize(
    ("p", "level", "shown"),
    [
        (0.0100004, 0.01, ("0.0100004", "0.01")),
        (0.18184, 0.01, ("0.18", "0.01")),
        (0.8031, 0.0125, ("0.80", "0.0125")),
        (0.00312, 0.0125, ("0.0031", "0.0125")),
        (0.01249, 0.0125, ("0.012", "0.0125")),
        (0.01252, 0.01256, ("0.0125", "0.0126")),
        (0.01246, 0.01244, ("0.0125", "0.0124")),
        (0.0000261, 0.0125, ("<0.0001", "0.0125")),
        (0.0000261, 0.0000125, ("0.000026", "0.0000125")),
        (0.9971, 0.0125, (">0.99", "0.0125")),
        (1.0, 0.0125, ("1", "0.0125")),
        (0.05000000000000001, 0.05, ("0.05", "0.05")),
    ],
)
def test_a_p_value_and_its_level_look_equal_only_if_they_are(p, level, shown):
    assert results.p_and_level(p, level) == shown


@given(st.floats(0, 1), st.floats(1e-12, 0.5), st.floats(0.99, 1.01))
def test_as_written_a_p_value_meets_its_level_only_if_it_does(far, level, factor):
    for p in (far, level * factor):
        for write in (results.p_and_level, results.p_and_level_in_full):
            shown, limit = write(p, level)
            assert (float(shown.lstrip("<>")) <= float(limit)) == (p <= level * (1 + 1e-12))


@pytest.mark.parametrize(
    ("mean", "sd", "shown"),
    [
        (-7.049, 6.12, "-7.0"),
        (1234.56, 210, "1,235"),
        (0.51234, 0.0996, "0.51"),
        (2.5, None, "2.5"),
    ],
)
def test_a_mean_has_the_decimals_that_give_its_sd_two_figures(mean, sd, shown):
    assert figures.measure(mean, sd) == shown


def test_a_result_states_its_hypothesis_and_its_verdict_in_words(trial):
    trial.revise_design(outcome="response", reason="Label")
    design, decision = trial.state.design, trial.decide("A")
    assert sentences.arm_hypothesis(design, decision) == (
        "One-sided: is the rate of response higher with A than with Control? Higher is better."
    )
    assert verdicts.why(trial.state, trial.state.ended[0]) == (
        "Better than Control (95.0% against 30.6%): p < 0.0001 meets its level of 0.01."
    )


def test_a_revision_is_told_by_the_settings_labels(new_trial):
    trial = new_trial()
    trial.revise_design(procedure="saffron", lam=0.4, arm_size=30, reason="Protocol 2")
    said = history(trial.state)[-1].what
    for change in ("Procedure from LOND to SAFFRON", "threshold from none to 0.4", "none to 30"):
        assert change in said
    assert "_" not in said
