import tomllib
from threading import Event

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support import ROOT
from trialapp import TrialError, simulate
from trialapp.simulation import choose, chunks, rest_of_trial, runner, study
from trialapp.simulation.scenario import load, parse
from trialapp.simulation.verdict import verdict
from trialapp.trial.draft import Draft
from trialapp.trial.examples import examples

SCENARIOS = ROOT / "data" / "scenarios"
# From an independent simulation in NumPy, with its own standard errors.
REFERENCE = pd.read_csv(ROOT / "tests" / "reference" / "simulation.csv")
# Of 180 estimates, one this far out by chance would be a 1-in-90 event.
ERRORS = 4


def keys(name, **changes):
    return tomllib.loads((SCENARIOS / f"{name}.toml").read_text()) | changes


def results(scenario):
    with runner.workers() as on:
        return runner.run(load(scenario), on)


@pytest.mark.parametrize("name", ["kidney", "platform", "correlated"])
def test_the_papers_models_match_the_reference_within_monte_carlo_error(name):
    expected = REFERENCE[REFERENCE.scenario == name].drop(columns="scenario")
    found = simulate(SCENARIOS / f"{name}.toml")
    assert list(found.columns[:9]) == [*expected.columns, "fdx"]
    both = expected.merge(found, on=["effective_share", "procedure"], suffixes=("_expected", ""))
    assert len(both) == len(expected) == len(found)
    for measure in ("fdr", "fwer", "power"):
        error = np.hypot(both[f"{measure}_se"], both[f"{measure}_se_expected"])
        assert ((both[measure] - both[f"{measure}_expected"]).abs() <= ERRORS * error).all()


def test_saffron_is_flagged_for_exceeding_its_level():
    found = verdict(results(keys("correlated", procedures=["lond", "saffron", "bh"])))
    assert found.sentence.startswith("LOND has the most power")
    assert [flag.partition(":")[0] for flag in found.flags] == [
        "SAFFRON does not keep its error rate"
    ]


def test_each_measure_and_its_error_follow_from_the_binomial_when_tests_are_independent():
    design = {"model": "staggered-platform", "endpoint": "normal", "sigma": 1, "alpha": 0.1}
    design |= {"effects": [99] * 4 + [0] * 6, "arm_size": 9, "control_size": 9, "stagger": 9}
    trials = 100_000
    scenario = design | {
        "procedures": ["uncorrected"],
        "replicates": trials,
        "fdx_threshold": 1 / 3,
    }
    (found,) = simulate(scenario).itertuples()
    false = stats.binom(6, 0.1)
    fdr = false.expect(lambda k: k / (k + 4))
    expected = {"fdr": fdr, "fwer": false.sf(0), "fdx": false.sf(1), "discoveries": 4.6, "power": 1}
    for measure, value in expected.items():
        error = getattr(found, f"{measure}_se")
        assert getattr(found, measure) == pytest.approx(value, abs=ERRORS * error)
    assert found.discoveries_se == pytest.approx(false.std() / np.sqrt(trials), rel=0.02)


def test_boschloos_test_lifts_lond_to_the_power_of_offline_bh():
    # 56.6%, to the digit given, from the independent simulation behind the reference.
    (found,) = simulate(keys("kidney", test="boschloo", procedures=["lond"])).itertuples()
    assert found.power == pytest.approx(0.566, abs=0.0005 + ERRORS * found.power_se)


def test_with_drift_earlier_controls_break_the_error_rate_and_concurrent_ones_keep_it():
    found = verdict(results(keys("drift", drift=0.3, replicates=20_000)))
    assert [flag.partition(":")[0] for flag in found.flags] == [
        "LOND (all controls) does not keep its error rate"
    ]


def test_a_seed_gives_the_same_numbers_on_any_number_of_threads():
    scenario = keys("platform", replicates=20_000)
    one = simulate(scenario, threads=1)
    assert one.equals(simulate(scenario, threads=5))
    assert not one.equals(simulate(scenario | {"seed": 2}))


def test_a_cancelled_chunk_stops():
    stop = Event()
    stop.set()
    with pytest.raises(chunks.Cancelled):
        chunks.run_chunk(load(keys("kidney")), 0, stop.is_set)


def test_another_procedure_does_not_turn_a_recorded_futility_into_a_true_discovery():
    trial = Draft.create("T", endpoint="normal", better="lower", sigma=6, alpha=0.1, bound=10)
    trial.register_arm("A")
    trial.supply_p_value("A", 0.05, source="Model")
    assert not trial.decide("A").rejected
    design = {"sigma": 6, "effects": [0, 0], "arm_size": 50, "control_size": 100}
    found = simulate(rest_of_trial.facts(trial.state) | design | {"procedures": ["uncorrected"]})
    # With no true discovery, past or future, the two rates are equal by their definitions.
    assert found.fdr[0] == found.fwer[0] > 0.1


def test_the_rest_of_a_trial_starts_from_its_recorded_decisions():
    trial = Draft.create("T", endpoint="normal", better="lower", sigma=6, alpha=0.1, bound=10)
    trial.register_arm("A")
    trial.supply_p_value("A", 0.001, source="Model")
    trial.decide("A")
    trial.amend_bound(19, reason="Funding")
    scenario = rest_of_trial.facts(trial.state) | {
        "sigma": 6,
        "effects": [3],
        "replicates": 200_000,
    }
    scenario |= {"arm_size": 50, "control_size": 100}
    own = rest_of_trial.own_procedure(trial.state)
    (found,) = simulate(scenario | {"procedures": [own]}).itertuples()
    level = 2 * 0.09 / 18
    expected = stats.norm.sf(stats.norm.isf(level) - 3 / (6 * np.sqrt(1 / 50 + 1 / 100)))
    assert found.power == pytest.approx(expected, abs=ERRORS * found.power_se)


@pytest.mark.parametrize("name", ["recovery", "walking"])
def test_the_rest_of_an_example_is_a_scenario_that_its_file_gives_again(name):
    state = examples()[name].draft().state
    given = rest_of_trial.facts(state) | rest_of_trial.assumptions(state) | {"replicates": 500}
    scenario = load(given | {"procedures": [rest_of_trial.own_procedure(state), "saffron"]})
    assert simulate(parse(scenario.to_toml().encode(), "file").keys).equals(simulate(scenario.keys))


def test_choosing_ranks_by_power_and_drops_what_breaks_its_error_rate_with_no_effective_arm():
    # The score test is liberal for a small arm against a large control at a low rate.
    design = keys("kidney", control_rate=0.05, control_size=200, effects=[0.3] * 4 + [0] * 6)
    candidates = choose.candidates(load(design | {"replicates": 20_000}), familywise=False)
    with runner.workers() as on:
        ranking = choose.rank(candidates, on)
    powers = [choice.power.value for choice in ranking.choices]
    assert powers == sorted(powers, reverse=True)
    assert {c.contender.approach.test for c in ranking.choices} == {"fisher", "boschloo", "z"}
    kept = {choice.contender.label for choice in ranking.choices if choice.analyses == 1}
    assert "lond (uniform sequence, z)" not in kept
    assert "lond (uniform sequence, fisher)" in kept
    best = ranking.choices[0]
    trial = Draft.create("T", better="higher", **choose.trial_settings(best))
    assert (trial.state.rule, trial.state.design.test) == (
        best.contender.rule,
        best.contender.approach.test,
    )


def test_the_study_has_the_papers_replicates_and_every_line_of_its_figures():
    scenarios = study.scenarios()
    assert len(scenarios) == 10
    for figure in study.figures():
        for name in figure.columns:
            assert set(figure.labels) <= {each.label for each in scenarios[name].contenders}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicate": 5}, "Unknown key 'replicate'. Did you mean replicates?"),
        ({"model": "cox"}, "model is 'cox'"),
        ({"replicates": 10**9}, "from 1 to 100,000,000"),
        ({"replicates": "many"}, "replicates is 'many'"),
        ({"effects": [0.9]}, "takes the rate to 1.2"),
        ({"bound": 5}, "must be at least 10"),
        ({"procedures": []}, "procedures is []"),
        ({"procedures": ["lond", "lond"]}, "has 'lond' twice"),
        ({"procedures": [{"procedure": "lond", "lam": 0.5}]}, "Unknown key 'lam'"),
        ({"test": "boschloo", "control_size": 5000}, "Fisher"),
        ({"version": 2}, "needs a newer trialapp"),
    ],
)
def test_a_bad_scenario_is_refused_by_name(changes, message):
    with pytest.raises(TrialError) as refused:
        simulate(keys("kidney", **changes))
    assert message in str(refused.value)
