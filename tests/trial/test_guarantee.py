"""What a live trial says of its own error rate and of the levels to come."""

from datetime import date

import pytest

from trialapp.trial import levels
from trialapp.trial.ledger.blinding import blind


@pytest.mark.parametrize(
    ("design", "label"),
    [
        ({"test": "fisher"}, "FWER: proved"),
        ({"test": "z"}, "FWER: simulation only"),
        ({"endpoint": "normal", "test": "z"}, "FWER: simulation only"),
        ({"endpoint": "normal", "sigma": 6}, "FWER: proved"),
    ],
)
def test_no_proof_covers_an_approximate_z_test(new_trial, design, label):
    assert levels.trial_guarantee(new_trial(procedure="fallback", **design).state).label == label


def test_earlier_controls_come_with_their_assumption(new_trial):
    assert "change over time" in levels.trial_guarantee(new_trial(controls="all").state).text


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
