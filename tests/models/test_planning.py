"""Plans and simulations in the normal limit, against formulas by hand and simulated patients."""

import json
import math

import numpy as np
import pytest
from scipy.stats import norm

import trialapp
from tests.models.cases import BETTER, TESTS, patients, trial_of
from tests.support import a_plan
from trialapp import endpoints
from trialapp.endpoints import Patients, Sample
from trialapp.endpoints.power import assume
from trialapp.planning import explanations, tables
from trialapp.planning.plan import Plan
from trialapp.planning.what_if import FutureArm
from trialapp.simulation import rest_of_trial
from trialapp.trial.ledger.blinding import blind

SHARES = (0.1, 0.2, 0.4, 0.3)


@pytest.fixture
def plan(cli):
    def run(flags):
        done = cli("plan", *flags.split(), "--format", "json")
        return json.loads(done.out) if done.status == 0 else done.err

    return run


def test_the_events_needed_are_schoenfelds(plan):
    """4 (1.96 + 1.2816)^2 / log(0.7)^2 is 330.4, and at 2:1 it takes 9/8 of that."""
    flags = "--level 0.025 --hazard-ratio 0.7"
    assert plan(f"{flags} --power 0.9") == {"events": 331, "power": pytest.approx(0.9005, abs=1e-4)}
    assert plan(f"{flags} --power 0.9 --allocation 2")["events"] == 372
    assert plan(f"{flags} --events 100")["power"] == pytest.approx(
        norm.cdf(-5 * math.log(0.7) - norm.isf(0.025))
    )
    assert plan("--level 0.05 --sided 2 --hazard-ratio 1.428571428 --power 0.9")["events"] == 331
    assert (
        plan("--level 0.025 --hazard-ratio 1 --margin 1.428571428 --better longer --power 0.9")[
            "events"
        ]
        == 331
    )
    assert "No number of events" in plan("--level 0.025 --hazard-ratio 1 --power 0.9")
    assert "give --events" in plan(f"{flags} --n 100")


def test_an_allocation_takes_the_place_of_the_controls_size(plan):
    """(1.96 + 0.8416)^2 (1 + 1/2) / 0.5^2 is 47.1."""
    flags = "--level 0.025 --effect 0.5 --sigma 1"
    found = plan(f"{flags} --power 0.8 --allocation 2")
    assert (found["n"], found["control_n"]) == (48, 96)
    assert found["power"] == plan(f"{flags} --n 48 --control-n 96")["power"]
    assert "one of --control-n" in plan(f"{flags} --n 48")


def test_a_margin_on_rates_needs_farrington_and_mannings_size(plan):
    """Their formula, with the restricted rates 0.8411 and 0.7411 that R's optimize gives."""
    null = math.sqrt(0.8411 * 0.1589 + 0.7411 * 0.2589)
    size = ((norm.isf(0.025) * null + norm.isf(0.2) * math.sqrt(0.32)) / 0.1) ** 2
    flags = "--rate 0.8 --control-rate 0.8 --margin 0.1 --better higher --allocation 1"
    assert plan(f"--level 0.025 --power 0.8 {flags}")["n"] == math.ceil(size)


def drawn(endpoint, ratio, n, rng):
    """Patients whose control has half its events by the analysis, or the `SHARES`."""
    undated = np.zeros(n, int)
    if endpoint == "survival":
        time = rng.exponential(1 / ratio, n)
        return Patients(
            outcome=1.0 * (time < math.log(2)), time=np.minimum(time, math.log(2)), enrolled=undated
        )
    below = np.cumsum(SHARES)[:-1]
    scores = np.digitize(rng.logistic(math.log(ratio), size=n), np.log(below / (1 - below)))
    return Patients(outcome=1.0 * scores, enrolled=undated)


@pytest.mark.parametrize(
    ("endpoint", "ratio", "key", "baseline"),
    [("survival", 0.7, "control_rate", 0.5), ("ordinal", 1.6, "control_shares", SHARES)],
)
def test_planned_and_simulated_power_match_the_test_on_simulated_patients(
    endpoint, ratio, key, baseline
):
    method, rng, runs = (
        endpoints.find(endpoint).method(better=BETTER[endpoint]),
        np.random.default_rng(1),
        600,
    )
    sides = (
        [Sample((), None, drawn(endpoint, r, 200, rng)) for r in (ratio, 1)] for _ in range(runs)
    )
    real = np.mean([method.test.p_value(method, *pair) <= 0.025 for pair in sides])
    planned = assume(method, control_n=200, effect=ratio, baseline=baseline).power(200, 0.025).total
    assert real == pytest.approx(planned, abs=3 * math.sqrt(0.25 / runs))
    scenario = {"model": "staggered-platform", "endpoint": endpoint, key: baseline, "alpha": 0.025}
    scenario |= {
        "effects": [abs(ratio - 1), 0],
        "arm_size": 200,
        "control_size": 200,
        "stagger": 100,
    }
    row = trialapp.simulate(scenario | {"procedures": ["uncorrected"], "replicates": 40_000}).iloc[
        0
    ]
    assert row.power == pytest.approx(planned, abs=4 * row.power_se)
    assert row.fwer == pytest.approx(0.025, abs=4 * row.fwer_se)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("with_margin", [False, True])
def test_every_model_can_be_planned_and_simulated_from_the_open_view(test, with_margin):
    endpoint, margin = TESTS[test]
    trial = trial_of(
        patients(endpoint, 500),
        endpoint,
        test=test,
        strata=["sex"],
        margin=margin if with_margin else None,
    )
    trial.decide("A")
    state = blind(trial.state)
    alike = Plan(state, a_plan(state, endpoint, BETTER[endpoint], None)).given
    step = {"binomial": 0.15, "normal": 0.4, "survival": 0.3, "ordinal": 0.6}[endpoint]
    effect = alike.effect + (0 if state.design.margin else step * alike.null.sign)
    arms = (FutureArm(name="X", assume="result"), FutureArm(name="Y"))
    found = Plan(state, a_plan(state, endpoint, BETTER[endpoint], effect, arms=arms, new_bound=20))
    assert "normal limit" in explanations.chances(found.given)
    assert 0.05 < found.next_arm().power.total < 0.99
    assert len(tables.price(found, found.proposed).rows) == len(explanations.next_arm(found)) - 1
    keys = rest_of_trial.facts(state) | rest_of_trial.assumptions(state)
    keys |= {"procedures": ["uncorrected"], "arms": 1, "effective_share": [0], "replicates": 20_000}
    row = trialapp.simulate(keys).iloc[0]
    assert row.fwer == pytest.approx(0.05, abs=0.008)  # on the margin, if there is one


@pytest.mark.parametrize("margin", [1.1, 1.3])
def test_an_arm_that_is_put_on_the_margin_is_not_effective(margin):
    scenario = {"model": "staggered-platform", "endpoint": "survival", "control_rate": 0.5}
    scenario |= {"margin": margin, "effects": [round(1 - margin, 1)], "procedures": ["uncorrected"]}
    row = trialapp.simulate(scenario | {"arm_size": 200, "control_size": 200}).iloc[0]
    assert row.fwer == pytest.approx(0.05, abs=0.01)
