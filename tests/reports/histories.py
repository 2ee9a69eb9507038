"""Seeded trials that take every kind of step in a random order. All their data are simulated."""

import random
from contextlib import suppress

from scipy.stats import norm

from trialapp import TrialError
from trialapp.trial.draft import Draft

SIZE = 200
WHY = {"reason": "Simulated"}


def history(seed, arms=7, steps=14, **design):
    """Binary outcomes, with now and then a supplied result; or supplied results alone."""
    rng = random.Random(seed)
    settings = {"endpoint": "binomial", "better": "higher", "alpha": 0.2, "bound": arms + 1}
    if design.get("endpoint") != "supplied":
        settings |= {"test": "z", "arm_size": SIZE}
    trial = Draft.create("History (simulated)", **settings | design)
    drifts = {f"A{i}": rng.choice([0, 1.5, 2, 2.5, 3, -2.5]) for i in range(arms)}
    reached = dict.fromkeys(drifts, 0)
    for name in drifts:
        trial.register_arm(name)
    for _ in range(steps):
        running, chance = [arm.name for arm in trial.state.queue], rng.random()
        waiting = [arm.name for arm in trial.state.waiting]
        if chance < 0.12 and running + waiting:
            trial.stop_arm(rng.choice(running + waiting), **WHY)
        elif chance < 0.2 and trial.state.rule.bound:
            with suppress(TrialError):  # the same N, or no slot left
                trial.amend_bound(rng.randint(arms, arms + 4), **WHY)
        elif chance < 0.3 and waiting:
            _correct(trial, rng, trial.state.arms[rng.choice(waiting)])
        elif running:
            met = rng.sample(running, min(len(running), rng.randint(1, 3)))
            for name in met:
                more = rng.choice([3, 50, 67, 100]) if trial.state.design.looks else SIZE
                reached[name] += more
                _enter(trial, rng, name, more, reached[name] / SIZE, drifts[name])
            final = [name for name in met if reached[name] >= 0.9 * SIZE]
            trial.look_batch(met, final=final, name="Meeting", **WHY)
    return trial


def _enter(trial, rng, name, more, share, drift):
    design, arm = trial.state.design, trial.state.arms[name]
    if design.has_outcomes:
        controls = rng.randint(more, 2 * more)
        for who, n, rate in ((name, more, 0.4 + drift / 22), ("Control", controls, 0.4)):
            trial.record_outcomes(who, n=n, events=sum(rng.random() < rate for _ in range(n)))
        if rng.random() < 0.8:
            return arm.supplied and trial.retract_p_value(name, **WHY)
    z = rng.gauss(drift * share**0.5, 1)
    stated = {"fraction": share} if design.looks and (share < 0.9 or rng.random() < 0.5) else {}
    if rng.random() < 0.5:
        return trial.supply_estimate(name, z / 20, scale="difference", se=0.05, **stated)
    p = norm.sf(z) if design.sided == 1 else 2 * norm.sf(abs(z))
    directed = design.sided == 1 or rng.random() < 0.7
    direction = ("better" if z > 0 else "worse") if directed else None
    return trial.supply_p_value(name, p, source="Simulated", direction=direction, **stated)


def _correct(trial, rng, arm):
    p = min(1, arm.analysis.p_value * rng.choice([0.5, 1.3, 10]))
    if arm.supplied:
        trial.supply_p_value(arm.name, p, source="Simulated", direction="better", **WHY)
    else:
        entry = trial.state.current_entries(arm.name)[-1]
        events = max(0, entry.cohorts[0].events - rng.randint(1, 3))
        trial.correct_outcomes(entry.id, n=entry.n, events=events or 1, **WHY)
