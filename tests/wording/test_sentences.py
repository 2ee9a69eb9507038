"""The p-value is that of R's fisher.test, in tests/reference."""

import pytest

from trialapp.wording import results, sentences, verdicts


@pytest.mark.parametrize(
    ("p", "level", "shown"),
    [
        (0.0100004, 0.01, ("0.0100004", "0.01")),
        (0.18184, 0.01, ("0.182", "0.01")),
        (0.05000000000000001, 0.05, ("0.05", "0.05")),
    ],
)
def test_a_p_value_and_its_level_look_equal_only_if_they_are(p, level, shown):
    assert results.p_and_level(p, level) == shown


def test_a_result_states_its_hypothesis_and_its_verdict_in_words(trial):
    trial.revise_design(outcome="response", reason="Label")
    design, decision = trial.state.design, trial.decide("A")
    assert sentences.arm_hypothesis(design, decision) == (
        "One-sided: is the rate of response higher with A than with Control? Higher is better."
    )
    assert verdicts.why(trial.state, trial.state.ended[0]) == (
        "Better than Control (95.0% against 30.6%): p = 2.56e-07 meets its level of 0.01."
    )
