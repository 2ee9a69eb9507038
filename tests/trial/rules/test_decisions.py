"""Recommendations, supplied p-values, batches and the examples."""

import pytest

from tests.support import notes
from trialapp import TrialError
from trialapp.trial import alternatives, corrections, levels
from trialapp.trial.examples import examples


@pytest.mark.parametrize(
    ("better", "sided", "events", "recommendation"),
    [
        ("higher", 1, 19, "graduate"),
        ("lower", 1, 19, "stop for futility"),
        ("lower", 1, 0, "graduate"),
        ("higher", 2, 19, "graduate"),
        ("lower", 2, 19, "stop for harm"),
        ("higher", 2, 0, "stop for harm"),
        ("higher", 2, 10, "stop for futility"),
    ],
)
def test_the_recommendation_follows_the_direction(new_trial, better, sided, events, recommendation):
    trial = new_trial("A", better=better, sided=sided)
    trial.record_outcomes("Control", n=60, events=30)
    trial.record_outcomes("A", n=20, events=events)
    assert trial.decide("A").recommendation == recommendation


def test_a_p_value_that_equals_its_level_graduates(new_trial):
    trial = new_trial("A", procedure="uncorrected", alpha=0.05)
    trial.record_outcomes("Control", n=3, events=0)
    trial.record_outcomes("A", n=3, events=3)  # exactly 1/20
    assert trial.decide("A").rejected


def test_a_two_sided_p_value_alone_is_only_significant(new_trial):
    trial = new_trial("A", endpoint="supplied", sided=2)
    trial.supply_p_value("A", 0.001, source="Cox model")
    assert trial.decide("A").recommendation == "significant"
    assert list(trial.decisions()) == [
        "order",
        "arm",
        "p_value",
        "level",
        "rejected",
        "recommendation",
        "harm_signal",
        "overturned",
    ]


def test_a_one_sided_p_value_cannot_graduate_an_arm_whose_data_are_worse(trial):
    trial.revise_design(better="lower", reason="Deaths")
    trial.supply_p_value("A", 0.001, source="Cox model")
    with pytest.raises(TrialError, match="probably two-sided"):
        trial.decide("A")


def test_a_p_value_given_as_below_a_limit_counts_as_that_limit_only_if_it_settles_the_test(trial):
    trial.supply_p_value("A", "<0.001", source="Paper")
    decision = trial.decide("A")
    assert (decision.p_value, decision.test) == (0.001, "supplied")
    assert "counts as 0.001" in decision.warnings[-1]
    trial.supply_p_value("B", "< 0.05", source="Paper")
    with pytest.raises(TrialError, match="Give the exact p-value"):
        trial.decide("B")


def test_a_supplied_p_value_needs_a_source_and_its_replacement_a_reason(trial):
    with pytest.raises(TrialError, match="source is missing"):
        trial.supply_p_value("A", 0.001)
    trial.supply_p_value("A", 0.001, source="Cox model")
    decision = trial.decide("A")
    with pytest.raises(TrialError, match="needs a reason"):
        trial.supply_p_value("A", 0.2, source="Cox model")
    trial.supply_p_value("A", 0.2, source="Cox model", reason="Wrong covariate")
    assert (
        corrections.recheck(trial.state, trial.state.arms[decision.arm]).recommendation
        == "stop for futility"
    )


def batch_trial(new_trial, **settings):
    trial = new_trial("A", "B", "C", endpoint="supplied", **settings)
    for arm, p in zip("ABC", (0.015, 0.018, 0.5), strict=True):
        trial.supply_p_value(arm, p, source="Model")
    return trial


@pytest.mark.parametrize("named", ["ABC", "CBA"])
def test_a_batch_is_one_step_whose_order_does_not_matter(new_trial, named):
    trial = batch_trial(new_trial)
    before = len(trial.state.records)
    decisions = trial.decide_batch(list(named), name="Spring")
    # Neither meets 0.01 alone, but both meet 2 x 0.01.
    assert [(d.arm, d.rejected) for d in decisions] == [("A", True), ("B", True), ("C", False)]
    assert [d.level for d in decisions] == pytest.approx([0.02] * 3)
    assert len(trial.state.records) == before + 1
    assert trial.next_level == pytest.approx(0.03)


def test_a_batch_needs_a_name_room_and_lond(new_trial):
    with pytest.raises(TrialError, match="batch's name is missing"):
        batch_trial(new_trial).decide_batch(["A", "B"])
    with pytest.raises(TrialError, match="past the bound N = 2"):
        batch_trial(new_trial, bound=2).decide_batch(["A", "B", "C"], name="Spring")
    with pytest.raises(TrialError, match="only LOND and Online BH take a batch"):
        batch_trial(new_trial, procedure="saffron").decide_batch(["A", "B"], name="Spring")


def test_recovery_with_its_published_p_values_graduates_three_arms():
    trial = examples()["recovery"].draft()
    graduated = trial.decisions().query("recommendation == 'graduate'")["arm"].tolist()
    assert graduated == ["Dexamethasone", "Tocilizumab", "Casirivimab-imdevimab"]
    assert trial.next_level == pytest.approx(0.01)
    assert "not the trial's own analysis" in trial.state.design.description


def test_the_kidney_example_finds_the_four_effective_arms_as_the_papers_table_does():
    decisions = examples()["kidney"].draft().decisions()
    assert decisions.query("rejected")["order"].tolist() == [3, 4, 6, 8]


def test_the_normal_example_is_under_way_with_a_new_control_and_an_amendment():
    state = examples()["walking"].draft().state
    assert (len(state.queue), len(state.controls), len(state.rule.amendments)) == (2, 2, 1)


def test_compare_runs_every_procedure_on_the_trials_p_values():
    state = examples()["recovery"].draft().state
    found = {option.label: option for option in alternatives.alternatives(state)}
    assert len(found) == 1 + 2 * 14 + 2
    # Bonferroni's level is 0.05 / 20; tocilizumab's 0.0028 misses it.
    assert found["Bonferroni, N = 20"].discoveries == ("Dexamethasone", "Casirivimab-imdevimab")
    assert len(found["Uncorrected"].discoveries) == 4
    tight = {option.label: option for option in alternatives.alternatives(state, 100)}
    assert tight["Bonferroni, N = 100"].unsettled == ("Dexamethasone",)


def test_the_outlook_brackets_the_coming_levels(trial):
    ahead = levels.outlook(trial.state, 3)
    assert ahead.if_none == pytest.approx([0.01] * 3)
    assert ahead.if_all == pytest.approx([0.01, 0.02, 0.03])


def test_the_trial_as_of_a_decision_has_the_notes_made_next_and_nothing_later(trial):
    trial.decide("A")
    trial.add_note("Agreed", arm="A")
    trial.register_arm("D")
    trial.add_note("Later", arm="A")
    assert [text for _, text in notes(trial.state.as_of(1), "A")] == ["Agreed"]


# Stored decisions verify against the first: R's qt(0.975, 18) is 2.100922, and qnorm's 1.959964.
@pytest.mark.parametrize(("n", "quantile"), [(10, 2.100922), (1, 1.959964)])
def test_the_crude_interval_beside_a_supplied_p_value_with_a_known_sd(new_trial, n, quantile):
    trial = new_trial("A", endpoint="normal", sigma=2)
    for arm in ("A", "Control"):
        trial.record_outcomes(arm, n=n, mean=0, sd=2)
    trial.supply_p_value("A", 0.5, source="Model")
    assert trial.decide("A").ci_high == pytest.approx(quantile * 2 * (2 / n) ** 0.5)
