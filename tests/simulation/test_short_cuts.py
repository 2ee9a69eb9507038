"""What the simulator does its own faster way, against the way of a live trial."""

import numpy as np
import pytest

from tests.simulation.test_simulation import keys
from trialapp import simulate
from trialapp.endpoints.compiled import normal_tail
from trialapp.endpoints.method import tail_area
from trialapp.online import HINDSIGHT, PROCEDURES, engine, hindsight
from trialapp.simulation import chunks
from trialapp.simulation.scenario import load


@pytest.mark.parametrize("name", [*PROCEDURES, *HINDSIGHT])
def test_trials_abreast_are_decided_as_one_by_one_even_at_the_very_level(name):
    rng = np.random.default_rng(1)
    for tests, settings in ((2, {}), (25, {"bound": 30}), (40, {"sequence": "power:1.6"})):
        design = {"model": "correlated", "hypotheses": tests, "rho": 0, "alternative": "constant"}
        design |= {"effective_share": [0], "alpha": 0.2, "procedures": [name]}
        (one,) = load(design | settings).contenders
        p = rng.random((131, tests)) ** rng.choice([1, 4, 12], (131, 1))
        ties = rng.random(p.shape) < 0.1
        p[ties] = rng.choice([0, 0.25, 0.5, 1], ties.sum())
        levels = np.empty(p.shape)
        for test in range(tests):
            if one.rule:
                engine.run_many(one.rule, p, one.overlap, levels=levels)
            else:
                levels[:, test] = hindsight.step_up(name, p, one.alpha)[0]
            near = np.minimum(1, levels[::3, test] * rng.choice([1, 1 + 1e-11], len(p[::3])))
            p[::3, test] = near
        expected = one.decide(p)
        assert (one.decide(np.asfortranarray(p)) == expected).all()
        assert 0.05 < expected.mean() < 0.95


def test_the_results_do_not_depend_on_how_the_trials_are_stored(monkeypatch):
    recorded = [{"p_value": 0.001, "rejected": True}, {"p_value": 0.002}]
    names = ["lond", "lord++", "by", "fallback", {"procedure": "lond", "batch_size": 3}]
    scenario = keys("drift", recorded=recorded, bound=12, procedures=names, replicates=1_000)
    abreast = simulate(scenario)
    monkeypatch.setattr(chunks, "_ABREAST", 10**9)
    assert abreast.equals(simulate(scenario))


@pytest.mark.parametrize("side", ["less", "greater", "two-sided"])
def test_the_simulators_normal_tail_is_scipys(side):
    z = np.append(np.linspace(-12, 12, 100_003), [-8, 8, 7.9999, -7.9999, np.inf, -np.inf, np.nan])
    np.testing.assert_allclose(normal_tail(z, side), tail_area(z, side), rtol=1e-13)
