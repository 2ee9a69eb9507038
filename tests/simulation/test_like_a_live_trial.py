"""The simulator's own data, entered in a live trial, which then tests and decides them itself."""

import math
from collections import Counter
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest

from trialapp.online import PROCEDURES
from trialapp.simulation import rest_of_trial
from trialapp.simulation.scenario import load
from trialapp.trial import looking
from trialapp.trial.draft import Draft
from trialapp.trial.ledger.blinding import blind

ALPHA, ARMS, TRIALS = 0.2, 6, 100
RULES = [
    *({"procedure": name} for name, entry in PROCEDURES.items() if entry.takes_looks),
    *({"procedure": "online-bh", "deadline": deadline} for deadline in (1, 2, 3)),
]
PLANS = [
    {"looks": [1 / 3, 2 / 3, 1], "futility": [0.5, 0.25]},
    {"looks": [0.5, 1], "spending": "pocock"},
    {"looks": [0.25, 0.5, 0.75, 1], "spending": "split", "futility": [1, 0.6, 0.3]},
    {"looks": [0.4, 1], "spending": "power:2", "futility": [0.4]},
]
# The scenario's keys, and an effect that is often just found or just missed.
OUTCOMES = {
    "fisher": ({"endpoint": "binomial", "control_rate": 0.3, "test": "fisher"}, 0.26),
    "score": ({"endpoint": "binomial", "control_rate": 0.6, "test": "z", "better": "lower"}, 0.22),
    "t": ({"endpoint": "normal", "sigma": 3, "test": "t"}, 1.3),
    "z": ({"endpoint": "normal", "sigma": 3, "test": "z", "better": "lower"}, 1.3),
    "survival": ({"endpoint": "survival", "control_rate": 0.7, "test": "logrank"}, 0.42),
}


class Recorder:
    """A generator that keeps what it gave."""

    def __init__(self, rng):
        self.rng, self.given = rng, []

    def __getattr__(self, name):
        def draw(*arguments):
            self.given.append(getattr(self.rng, name)(*arguments))
            return self.given[-1].copy()

        return draw


def pick(rng, options):
    return options[rng.integers(len(options))]


def day(controls):
    return date(2020, 1, 1) + timedelta(controls)


def timeline(keys, arms):
    """Each analysis as (last control, arm, look), in the order that the methods give."""
    ends = [round(t * keys["control_size"]) for t in keys["looks"]]
    return sorted(
        (arm * keys["stagger"] + m, arm, k) for arm in range(arms) for k, m in enumerate(ends)
    )


def cohort(keys, given, row, column, n, effect=None):
    """Some of the arm's patients, or without an effect a period's controls."""
    lower, of_arm = keys.get("better") == "lower", effect is not None
    if keys["endpoint"] == "binomial":
        good = int(given[of_arm][row, column])
        return {"n": n, "events": n - good if lower else good}
    mean = (effect or 0) + keys["sigma"] * given[of_arm][row, column] / math.sqrt(n)
    squares = 2 * given[3 - of_arm][row, column] if keys["test"] == "t" else n - 1
    sd = keys["sigma"] * math.sqrt(squares / (n - 1)) if n > 1 else None
    return {"n": n, "mean": -mean if lower else mean, "sd": sd}


def analyse(trial, name, final, follow=True):
    """Whether the arm ends."""
    advice = (trial.decide if final else trial.look)(name, reason="Simulated").recommendation
    if follow and advice == "may stop for futility":
        trial.stop_arm(name, reason="As advised")
    return trial.state.arm(name).ending is not None


def supply(trial, name, p, fraction):
    direction = ("worse" if p < 0 else "better") if trial.state.design.sided == 2 else None
    trial.supply_p_value(name, abs(p), source="Simulated", direction=direction, fraction=fraction)


def live(keys, rule, given, p, row, follow):
    """The trial, and each arm's patients when it ended."""
    names = ("endpoint", "test", "sided", "controls", "alpha", "bound", "sequence", "arm_size")
    design = {name: keys.get(name) for name in (*names, "looks", "spending", "futility")}
    design["better"] = keys.get("better", "longer" if keys["test"] == "logrank" else "higher")
    design["sigma"] = keys.get("sigma") if keys["test"] == "z" else None
    trial, steps = Draft.create("Simulated", **design, **rule), timeline(keys, ARMS)
    opens = [arm * keys["stagger"] for arm in range(ARMS)]
    for arm, start in enumerate(opens):
        trial.register_arm(f"A{arm}", opened=day(start), closed=day(start + keys["control_size"]))
    edges = sorted({*opens, *(step[0] for step in steps)})
    sizes = [0, *(round(t * keys["arm_size"]) for t in keys["looks"])]
    period, patients = 0, {}
    for last, arm, k in steps:
        if arm in patients:
            continue
        name, column = f"A{arm}", k * ARMS + arm
        if keys["endpoint"] == "survival":  # it has estimates, and no patients
            both = sizes[k + 1] + last - opens[arm]
            supply(trial, name, p[row, column], both / (sizes[-1] + keys["control_size"]))
        else:
            while edges[period] < last:
                new = cohort(keys, given, row, period, edges[period + 1] - edges[period])
                trial.record_outcomes("Control", enrolled=day(edges[period]), **new)
                period += 1
            new = cohort(keys, given, row, column, sizes[k + 1] - sizes[k], keys["effects"][arm])
            trial.record_outcomes(name, **new)
        if analyse(trial, name, k + 1 == len(keys["looks"]), follow):
            patients[arm] = sizes[k + 1]
    return trial, list(patients.values())


def what_happened(trial):
    ended, final = trial.state.ended, len(trial.state.design.looks or [1])
    lifts = (getattr(event, "waits", ()) for event in trial.events)
    return Counter(
        early=sum(arm.analysis.rejected and arm.looks_taken < final for arm in ended),
        stopped=sum(bool(arm.stopped) for arm in ended),
        lifted=sum(wait.recommendation == "graduate" for waits in lifts for wait in waits),
    )


@pytest.mark.parametrize("outcome", OUTCOMES)
def test_a_live_trial_and_the_simulator_decide_the_same_data_alike(outcome):
    rng, seen = np.random.default_rng(list(OUTCOMES).index(outcome)), Counter()
    endpoint, effect = OUTCOMES[outcome]
    for rule, follow in product(RULES, (True, False)):
        keys = {"model": "staggered-platform", "alpha": ALPHA} | endpoint | pick(rng, PLANS)
        keys |= {
            "effects": (effect * rng.choice([1, 0, -1], ARMS, p=[0.7, 0.2, 0.1])).tolist(),
            "arm_size": pick(rng, [36, 43]),
            "control_size": pick(rng, [36, 50]),
            "stagger": pick(rng, [0, 7, 12, 60]),
            "sided": pick(rng, [1, 1, 2]),
            "controls": pick(rng, ["concurrent", "concurrent" if "surv" in outcome else "all"]),
            "bound": pick(rng, [ARMS, ARMS + 2]),
            "sequence": pick(rng, ["uniform", "power:1.6"]),
        }
        scenario = load(keys | {"procedures": [rule | {"label": "Own"}, "lond", "online-bh"]})
        (contender, *others), recorder = scenario.contenders, Recorder(rng)
        (p,) = scenario.model.draw(recorder, TRIALS, [contender.approach])[contender.approach]
        rejected, patients = contender.timetable.run(p, follow)
        paths = scenario.model.course(contender.approach).paths
        # A live trial is slow, so it takes those in which the procedure matters most.
        unlike = ((other.timetable.run(p, follow)[0] != rejected).sum(axis=1) for other in others)
        for row in {int(counts.argmax()) for counts in unlike}:
            trial, sizes = live(keys, rule, recorder.given, p, row, follow)
            found = [arm.analysis.rejected for arm in trial.state.ended]
            assert found == rejected[row].tolist(), (keys, rule, row)
            assert np.mean(sizes) == pytest.approx(patients[row]), (keys, rule, row)
            for arm, path in zip(trial.state.ended, paths, strict=True):
                levels = looking.path_of(trial.state.design, arm.analyses).levels(0.05)
                assert levels == pytest.approx(path.levels(0.05)[: len(levels)], rel=1e-5)
            seen += what_happened(trial)
    assert min(seen[kind] for kind in ("early", "stopped", "lifted")) > 2, seen


def under_way(rng, rule, plan):
    """A trial whose first arms are taken in any order, so that running arms hold early slots."""
    design = {"endpoint": "normal", "better": "higher", "sigma": 1, "alpha": ALPHA, "bound": 8}
    trial, looks = Draft.create("Simulated", **design, **rule, **plan), plan.get("looks", [1])
    for arm in range(4):
        trial.register_arm(f"A{arm}")
    for name in [f"A{arm}" for arm in (0, 1, 2, 3, *rng.integers(4, size=2 * len(looks)))]:
        if not (arm := trial.state.arm(name)).ending:
            at = looks[arm.looks_taken]
            off_plan = rng.uniform(-0.05, 0.05) * (at < 1)
            supply(trial, name, rng.uniform(0, 0.2), at + off_plan if plan else None)
            analyse(trial, name, at == 1)
    if rng.random() < 0.5:
        trial.amend_bound(pick(rng, [7, 10]), reason="Funding")
    return trial


def test_the_rest_of_a_trial_goes_on_as_the_live_trial_does():
    rng, seen = np.random.default_rng(1), Counter()
    cases = [*product(RULES, PLANS), *product(RULES[-3:] + RULES[2:3], [{}] * 4)]
    for rule, plan in cases:
        trial = under_way(rng, rule, plan)
        state = blind(trial.state)
        arms, looks = rest_of_trial.arms_left(state), plan.get("looks", [1])
        sizes = {"arm_size": 60, "control_size": 60, "stagger": pick(rng, [0, 20, 60])}
        keys = rest_of_trial.facts(state) | sizes | {"sigma": 1, "effects": [0.4] * arms}
        scenario = load(keys | {"procedures": [rest_of_trial.own_procedure(state)]})
        (contender,) = scenario.contenders
        (p,) = scenario.model.draw(rng, 1, [contender.approach])[contender.approach]
        (rejected,), _ = contender.timetable.run(p)

        waiting, recorded = [arm.name for arm in state.waiting], [arm.name for arm in state.ended]
        names = [arm.name for arm in state.queue]
        seen["running"] += len(names)
        for arm in range(len(names), arms):
            names.append(f"New {arm}")
            trial.register_arm(names[-1])
        for _, arm, k in timeline(keys | {"looks": looks}, arms):
            now = trial.state.arm(names[arm])
            if not now.ending and k == now.looks_taken:
                supply(trial, now.name, p[0, k * arms + arm], looks[k] if plan else None)
                analyse(trial, now.name, looks[k] == 1)
        found = {arm.name: arm.analysis.rejected for arm in trial.state.ended}
        assert [found[name] for name in recorded + names] == rejected.tolist(), keys
        seen["lifted"] += sum(found[name] for name in waiting)
        seen["lapsed"] += sum(not found[name] for name in waiting)
    assert min(seen[kind] for kind in ("running", "lifted", "lapsed")) > 2, seen
