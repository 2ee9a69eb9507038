"""Online BH in a live trial. Levels are 0.01 for each discovery, worked by hand."""

import pytest

from tests.support import reference
from tests.trial.cases import deaths, enter
from tests.trial.ledger.test_ledger import sealed
from trialapp import TrialError
from trialapp.trial import Draft, alternatives
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.verify import verify
from trialapp.wording import sequential, verdicts
from trialapp.wording.history import history


def trial_of(*p_values, **design):
    usual = {"endpoint": "supplied", "procedure": "online-bh", "alpha": 0.1, "bound": 10}
    trial = Draft.create("T", **usual | design)
    for p in p_values:
        one_more(trial, p)
    return trial


def one_more(trial, p, **more):
    trial.register_arm(arm := "ABCDEFGHIJ"[len(trial.state.arms)])
    trial.supply_p_value(arm, p, source="Simulated", **more)
    trial.decide(arm)


def standings(trial):
    assert verify(sealed(trial.events)).problems == ()
    return list(trial.decisions().recommendation)


@pytest.mark.parametrize("case", reference("looks.json")["online_bh"], ids=lambda c: c["deadline"])
def test_a_trial_matches_the_reference(case):
    trial = trial_of(
        *case["p_values"], **{key: case[key] for key in ("alpha", "bound", "deadline")}
    )
    assert list(trial.decisions().rejected_at) == case["rejected_at"]
    assert "not shown yet" not in standings(trial)


def test_a_late_graduation_is_news_and_has_its_own_line():
    trial = trial_of(0.025, 0.5)
    assert standings(trial) == ["not shown yet", "stop for futility"]
    assert "2 more discoveries would graduate it" in verdicts.why(trial.state, trial.state.arm("A"))
    one_more(trial, 0.001)
    assert (trial.decisions().level[0], sequential.news(trial.state)) == (pytest.approx(0.01), [])
    one_more(trial, 0.028)  # it and A lift each other
    assert standings(trial) == ["graduate", "stop for futility", "graduate", "graduate"]
    view = blind(trial.state)
    assert history(view)[-1].what.startswith("Late graduation of A, brought by the analysis of D")
    assert sequential.news(view)[0].startswith("A now graduates.")
    assert trial.looks().recommendation[0] == "not shown yet"
    found = {option.key: option.discoveries for option in alternatives.alternatives(view)}
    assert (found["own"], found["lond:bounded"]) == (("A", "C", "D"), ("C",))


def test_a_stop_ends_a_wait_and_counts_toward_a_deadline():
    trial = trial_of(0.015, 0.025, deadline=2)
    trial.register_arm("X")
    trial.stop_arm("X", reason="Safety")
    assert standings(trial) == ["stop for futility", "not shown yet", "stopped"]
    assert trial.stop_arm("B", reason="The sponsor left").p_value == 0.025
    one_more(trial, 0)
    one_more(trial, 0)
    assert standings(trial)[:2] == ["stop for futility", "stopped"]
    with pytest.raises(TrialError, match="already"):
        trial.stop_arm("A", reason="Again")


def test_a_wait_without_hope_ends_for_good_though_n_rises():
    trial = trial_of(0.045, 0.9)
    assert standings(trial)[0] == "not shown yet"
    trial.amend_bound(4, reason="Less money")
    assert standings(trial)[0] == "stop for futility"
    trial.amend_bound(10, reason="More money")
    for _ in range(6):
        one_more(trial, 0)
    assert standings(trial)[0] == "stop for futility"


def test_two_sided_a_late_discovery_of_a_harmful_arm_is_a_stop_for_harm():
    trial = trial_of(sided=2)
    one_more(trial, 0.015, direction="worse")
    one_more(trial, 0.001, direction="better")
    assert standings(trial) == ["stop for harm", "graduate"]


@pytest.mark.parametrize(("deaths_in_fact", "standing"), [(20, "not shown yet"), (10, "graduate")])
def test_a_corrected_arm_waits_with_the_larger_p_value(deaths_in_fact, standing):
    """Fisher's test of 15, 20 and 10 in 100 against 30 gives 0.0085, 0.071 and 0.0003."""
    trial = deaths("A", "B", procedure="online-bh")
    enter(trial, "Control", (30, 100))
    entry = enter(trial, "A", (15, 100))
    enter(trial, "B", (5, 100))
    trial.decide("A")
    trial.correct_outcomes(entry, n=100, events=deaths_in_fact, reason="A second reading")
    assert standings(trial) == ["not shown yet"]
    trial.decide("B")
    assert (standings(trial)[0] == "graduate") == (standing == "graduate")
