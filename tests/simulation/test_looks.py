import json

import numpy as np
import pytest

from tests.simulation.test_simulation import ERRORS, SCENARIOS, keys, results
from tests.support import ROOT
from trialapp import TrialError, simulate
from trialapp.simulation import choose, rest_of_trial, runner
from trialapp.simulation.scenario import load, parse
from trialapp.simulation.verdict import verdict
from trialapp.trial.draft import Draft
from trialapp.trial.ledger.blinding import blind

# From an independent simulation, with its own standard errors.
REFERENCE = json.loads((ROOT / "tests" / "reference" / "looks.json").read_text())
THIRDS = [1 / 3, 2 / 3, 1]
OUTCOMES = [
    {"endpoint": "normal", "sigma": 2, "test": "t"},
    {"endpoint": "binomial", "control_rate": 0.3, "test": "z"},
    {"endpoint": "survival", "control_rate": 0.5},
    {"endpoint": "ordinal", "control_shares": [0.2, 0.3, 0.5]},
]
STAGGERED = {"model": "staggered-platform", "arm_size": 600, "control_size": 900, "stagger": 200}


@pytest.mark.parametrize("row", REFERENCE["simulated"])
def test_each_simulation_of_the_reference_is_matched(row):
    scenario = REFERENCE["scenario"] | row["changes"] | {"procedures": [row["procedure"]]}
    (found,) = simulate(scenario | {"replicates": 100_000}).to_dict("records")
    for measure in {"fdr", "power", "patients"} & set(row):
        error = np.hypot(found[f"{measure}_se"], row[f"{measure}_se"])
        assert abs(found[measure] - row[measure]) <= ERRORS * error, measure


def test_the_example_with_looks_is_the_references_design():
    design = REFERENCE["scenario"] | REFERENCE["simulated"][2]["changes"]
    assert design.items() <= keys("looks").items()


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_one_look_equals_no_looks(outcome):
    scenario = STAGGERED | outcome | {"effects": [0, 0.15, 0.1], "bound": 4, "replicates": 2_000}
    scenario["procedures"] = ["lond", "online-bh", "lond-dep", "saffron", "bh"]
    plain = simulate(scenario)
    assert plain.equals(simulate(scenario | {"looks": [1], "spending": "pocock"}))
    assert (plain.patients == 600).all()


@pytest.mark.parametrize("name", ["bonferroni", "lond", "lond-max", "online-bh"])
def test_an_interim_that_spends_nothing_leaves_the_decisions_of_no_looks(name):
    # By 1% of an arm, O'Brien and Fleming's function has spent under 1e-80.
    design = keys("looks", futility=None, arm_size=100, control_size=100, procedures=[name])
    looked, plain = load(design | {"looks": [0.01, 1]}), design | {"looks": None, "spending": None}
    p = 10 ** np.random.default_rng(1).uniform(-4, -1, (2_000, 20))
    rejected, patients = looked.contenders[0].timetable.run(p)
    assert (rejected == load(plain).contenders[0].decide(p[:, 10:])).all()
    assert rejected.any()
    assert (patients == 100).all()


@pytest.mark.parametrize("deadline", [None, 3])
def test_a_wait_that_was_past_hope_stays_over_when_n_rises_as_in_a_stream(deadline):
    design = keys("looks", looks=None, spending=None, futility=None, procedures=["online-bh"])
    design |= {"recorded": [{"p_value": 1, "rejected": False}], "deadline": deadline, "bound": 5}
    (one,) = load(design | {"amendments": [[4, 11]], "sequence": "power:2"}).contenders
    p = 10 ** np.random.default_rng(1).uniform(-5, -1, (2_000, 11))
    p[:, 0] = 1
    assert (one.timetable.run(p[:, 1:])[0] == one.decide(p)).all()


@pytest.mark.parametrize("outcome", OUTCOMES)
@pytest.mark.parametrize("sided", [1, 2])
def test_over_its_looks_an_ineffective_arm_spends_just_its_level(outcome, sided):
    scenario = STAGGERED | outcome | {"effects": [0], "bound": 1, "procedures": ["bonferroni"]}
    scenario |= {"looks": [0.25, 0.5, 0.75, 1], "spending": "pocock", "sided": sided}
    (found,) = simulate(scenario | {"replicates": 30_000}).itertuples()
    assert found.fwer == pytest.approx(0.05, abs=ERRORS * found.fwer_se)


def test_an_error_rate_is_claimed_only_with_the_advice_on_futility_ignored():
    design = keys("looks", effects=[0] * 10, futility=[0.1, 0.05], replicates=20_000)
    advised, plain = results(design), results(design | {"futility": None})
    for row, without in zip(advised.rows, plain.rows, strict=True):
        assert row.error == without.estimates["fdr"]
        assert row.estimates["fdr"].value < 0.9 * row.error.value
        assert row.estimates["patients"].value < 70


def test_the_command_reports_patients_and_says_which_run_judges_the_errors(cli):
    run = cli("simulate", SCENARIOS / "looks.toml")
    assert run.out.splitlines()[0].split()[-1] == "patients"
    assert "from a mean of 99 patients an arm" in run.out
    assert "with the advice ignored" in run.err


def test_looks_give_the_same_numbers_on_any_threads_and_from_their_file():
    scenario = load(keys("looks", deadline=2, replicates=10_000))
    again = parse(scenario.to_toml().encode(), "file").keys
    assert simulate(scenario.keys, threads=1).equals(simulate(again, threads=5))


@pytest.mark.parametrize("name", ["kidney", "platform", "drift", "correlated"])
def test_in_every_model_online_bh_runs_from_lond_to_offline_bh(name):
    waits = [{"procedure": "online-bh", "deadline": wait} for wait in (0, 2, None)]
    scenario = keys(name, procedures=["lond", *waits, "bh"], replicates=500, sequence="uniform")
    found = simulate(scenario | {"bound": load(scenario | {"sequence": None}).model.tests})
    lond, at_once, soon, for_good, bh = found.discoveries.to_numpy().reshape(-1, 5).T
    assert (lond == at_once).all()
    assert (for_good == bh).all()
    assert lond.sum() < soon.sum() < bh.sum()


def test_online_bh_with_boschloos_test_has_the_kidney_designs_offline_power():
    # 63.0%, to the digit given, from the independent simulation behind the reference.
    (found,) = simulate(keys("kidney", test="boschloo", procedures=["online-bh"])).itertuples()
    assert found.power == pytest.approx(0.630, abs=0.0005 + ERRORS * found.power_se)


@pytest.mark.parametrize("changes", [{}, {"looks": None, "spending": None, "futility": None}])
def test_choosing_compares_looks_with_none_at_the_same_mean_patients(changes):
    design = load(keys("looks", replicates=2_000, **changes))
    with runner.workers() as on:
        choices = choose.rank(choose.candidates(design, familywise=False), on).choices
    looked, plain = (
        next(c for c in choices if (c.analyses, c.contender.procedure) == (analyses, "lond"))
        for analyses in (3, 1)
    )
    assert looked.patients.value == pytest.approx(plain.patients.value, rel=0.02)
    assert looked.scenario.model.control_size == plain.scenario.model.control_size
    assert looked.power.value > plain.power.value
    trial = Draft.create("T", better="higher", **choose.trial_settings(looked))
    assert trial.state.design.interims == looked.scenario.model.looks
    assert trial.state.design.arm_size == looked.scenario.model.arm_size


def under_way(n, events, controls):
    """A graduates, B waits and C goes on. The arguments are what C's look saw."""
    design = {"endpoint": "binomial", "better": "higher", "test": "z", "arm_size": 90, "bound": 6}
    trial = Draft.create("T", procedure="online-bh", looks=THIRDS, futility=[0.5, 0.25], **design)
    trial.record_outcomes("Control", n=90, events=27)
    for arm, size, responders in (("A", 30, 27), ("B", 90, 39)):
        trial.register_arm(arm)
        trial.record_outcomes(arm, n=size, events=responders)
    trial.look_batch(["A", "B"], final=["B"])
    trial.register_arm("C")
    trial.record_outcomes("Control", n=40, events=controls)
    trial.record_outcomes("C", n=n, events=events)
    return trial, trial.look("C", reason="Simulated")


def rest(trial):
    state = blind(trial.state)
    given = rest_of_trial.facts(state) | rest_of_trial.assumptions(state)
    return given | {"procedures": [rest_of_trial.own_procedure(state)], "replicates": 2_000}


def test_the_rest_of_a_trial_knows_its_slots_and_who_waits_and_nothing_blinded():
    (weak, poor), (strong, good) = under_way(27, 3, 30), under_way(55, 20, 2)
    assert (poor.recommendation, good.recommendation) == ("may stop for futility", "continue")
    given = rest(weak)
    assert given == rest(strong)
    assert simulate(given).equals(simulate(rest(strong)))
    assert (given["arms"], given["running"]) == (4, [{"slot": 3, "looks_taken": 1}])
    assert [arm.get("waiting_since") for arm in given["recorded"]] == [None, 2]
    assert "next look: C (slot 3). Those that wait" in rest_of_trial.under_way(blind(weak.state))
    assert verdict(results(given)).sentence.startswith("Online BH has the most power")


def test_the_rest_of_a_trial_starts_from_its_planned_sizes_or_its_target_of_events():
    trial = Draft.create("T", endpoint="binomial", better="higher", looks=THIRDS, bound=6)
    trial.register_arm("A", size=200)
    assert (rest(trial)["arm_size"], rest(trial)["control_size"]) == (200, 200)
    design = {"endpoint": "survival", "better": "longer", "target_events": 300, "bound": 6}
    given = rest(Draft.create("T", looks=THIRDS, **design))
    # By hand, under proportional hazards.
    rate, ratio = given["control_rate"], 1 - given["effect"]
    events = given["control_size"] * rate + given["arm_size"] * (1 - (1 - rate) ** ratio)
    assert events == pytest.approx(300, abs=2)


def test_choosing_names_the_most_powerful_where_its_error_rate_is_too_close_to_call():
    # Online BH's is 4.85% (docs/power.md), so with 500 trials it passes 5% by chance for some seed.
    designs = (load(keys("looks", replicates=500, seed=seed)) for seed in range(20))
    with runner.workers() as on:
        rankings = (choose.rank(choose.candidates(one, familywise=False), on) for one in designs)
        ranking = next(one for one in rankings if one.too_close)
    close = ranking.too_close
    assert close.power.value > ranking.choices[0].power.value
    assert 0.05 < close.null_error.value < 0.05 + 3 * close.null_error.se


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"looks": [0.5, 0.9]}, "rise and end in 1"),
        ({"futility": [0.5]}, "futility has 1 threshold, and looks has 2 interims"),
        ({"looks": None}, "futility is for interim looks"),
        ({"spending": "even"}, "spending is 'even'"),
        ({"procedures": ["saffron"]}, "SAFFRON takes no interim looks"),
        ({"procedures": ["bh"]}, "Benjamini-Hochberg takes no interim looks"),
        ({"alpha": 0.4}, "at most 0.3 with interim looks"),
        ({"arm_size": 2}, "Each needs new patients"),
        ({"batch_size": 2}, "analyses are simulated one at a time"),
        ({"deadline": -1}, "deadline is -1"),
        ({"effects": [0] * 301, "bound": 301}, "at most 300 with looks"),
        ({"running": [{"slot": 2}]}, "slot of running arm 1 is 2"),
        ({"recorded": [{"p_value": 0.2}], "bound": 11}, "must say whether it rejected"),
    ],
)
def test_bad_looks_are_refused_by_name(changes, message):
    with pytest.raises(TrialError) as refused:
        simulate(keys("looks", **changes))
    assert message in str(refused.value)
