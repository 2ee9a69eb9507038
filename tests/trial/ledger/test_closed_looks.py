"""What a look opens: that it took place, and nothing else until its arm ends."""

import pytest

from tests.models.cases import patients, trial_of
from tests.trial.cases import MARCH, SEPTEMBER, deaths, enter
from tests.trial.ledger.test_ledger import sealed
from trialapp.trial import Draft, alternatives
from trialapp.trial.guarantees import trial_guarantee
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.verify import verify
from trialapp.wording import alerts
from trialapp.wording.history import history


def events_seen(trial):
    return [record.event for record in blind(trial.state).records]


def meeting(events, n, later_controls, reason=None):
    """A graduates on the March controls, in a batch with B, whose look also uses September's.

    B has recruited 120 patients, of whom ``n`` have an outcome.
    """
    trial = deaths("A", "B", procedure="lond", looks=[0.5, 1], futility=[0.4], arm_size=200)
    enter(trial, "Control", (50, 100, MARCH))
    enter(trial, "Control", (later_controls, 100, SEPTEMBER))
    enter(trial, "A", (10, 100, MARCH))
    for day in (MARCH, SEPTEMBER):
        trial.record_outcomes("B", n=n // 2, events=events // 2, missing=60 - n // 2, enrolled=day)
    trial.look_batch(["A", "B"], reason=reason)
    return trial


def test_whatever_a_look_found_the_open_view_is_the_same():
    trials = meeting(36, 100, 50), meeting(90, 104, 30), meeting(20, 40, 50, "B did badly")
    looks = [trial.state.arm("B").analysis for trial in trials]
    assert [look.recommendation for look in looks[:2]] == ["continue", "may stop for futility"]
    assert (looks[1].harm_signal, trials[2].guarantee.standing) == (True, "none")
    assert events_seen(trials[0]) == events_seen(trials[1]) == events_seen(trials[2])
    view = blind(trials[2].state)
    assert (view.arm("B").looks_taken, view.arm("B").analyses) == (1, ())
    assert (view.arm("A").standing, view.arm("A").analysis.control_n) == ("graduate", 100)
    assert "Took an interim look at B, which goes on" in history(view)[-1].what
    assert (trial_guarantee(view).standing, alerts.of_trial(view)) == ("simulation", [])
    assert {len(option.result.levels) for option in alternatives.alternatives(view, None)} == {1}


def test_a_survival_look_gives_away_no_count_of_events():
    seen = []
    for cut in (0, 4):
        frame = patients("survival", arms=("Control", "A"))
        frame.loc[frame.index[frame.outcome == 1][:cut], "outcome"] = 0
        trial = trial_of(frame, "survival", looks=[0.5, 1], target_events=400)
        assert trial.look("A", reason="Early").fraction == frame.outcome.sum() / 400
        seen.append(events_seen(trial))
    assert seen[0] == seen[1]


def test_an_off_plan_look_changes_the_open_standing_when_its_arm_ends():
    trial = meeting(20, 40, 50, "The monitors met early")
    enter(trial, "B", (40, 80, MARCH), (40, 80, SEPTEMBER))
    trial.decide("B")
    view = blind(trial.state)
    assert trial_guarantee(view).standing == "none"
    assert [item.why for item in history(view) if item.departure == "Off plan"] == [
        "The monitors met early"
    ]


@pytest.mark.parametrize("followed", [True, False])
def test_futility_advice_opens_only_if_it_was_followed(followed):
    trial = meeting(56, 100, 50)
    if followed:
        trial.stop_arm("B", reason="As advised")
    else:
        enter(trial, "B", (25, 50, MARCH), (25, 50, SEPTEMBER))
        trial.decide("B")
    looks = Draft(blind(trial.state)).looks()
    assert ("may stop for futility" in list(looks.recommendation)) == followed
    assert "may stop for futility" in list(trial.looks().recommendation)


def test_a_report_as_of_an_ending_opens_nothing_that_a_later_ending_did():
    trial = meeting(56, 100, 50)
    then = events_seen(trial)
    trial.stop_arm("B", reason="As advised")
    assert [record.event for record in blind(trial.state.as_of(1)).records] == then


def test_verify_recomputes_a_look_and_its_message_holds_no_figure():
    events = list((trial := meeting(36, 100, 50)).events)
    assert (verify(sealed(events)).ok, verify(sealed(events)).looks) == (True, 1)
    ended, look = trial.events[-1].decisions
    wrong = look.model_copy(update={"level": 0.0123})
    events[-1] = events[-1].model_copy(update={"decisions": (ended, wrong)})
    (problem,) = verify(sealed(events)).problems
    assert problem.endswith("(B) does not follow from the events before it; it differs in level.")
