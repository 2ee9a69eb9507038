"""Seeded trials of supplied p-values, run through meetings, and the rules once more in plain loops.

The loops follow docs/methods.md under the spending function `split`, which needs no integration.
"""

from dataclasses import dataclass, field

import numpy as np

from trialapp.trial import Draft

ALPHA, BOUND, ARMS = 0.2, 8, "ABCDEFG"


@dataclass
class ByHand:
    procedure: str
    deadline: int | None
    slots: list = field(default_factory=list)
    spent: dict = field(default_factory=dict)  # each arm's last fraction
    ended: list = field(default_factory=list)
    found: dict = field(default_factory=dict)  # each discovery's level
    waiting: dict = field(default_factory=dict)

    def level(self, arm, share, count):
        slot = self.slots.index(arm) + 1
        multiple = {
            "bonferroni": 1,
            "lond-max": max(count - 1, 1),
            "lond-dep": min(count, slot) / sum(1 / i for i in range(1, slot + 1)),
        }.get(self.procedure, count)
        return min(ALPHA * multiple / BOUND, ALPHA) * share

    def meet(self, results):
        """``results`` has each arm's p-value and fraction. Returns each one's level."""
        self.slots += [arm for arm in sorted(results) if arm not in self.slots]
        tests = {a: (p, t**3 - self.spent.get(a, 0) ** 3) for a, (p, t) in results.items()}
        order, levels = sorted(results, key=self.slots.index), {}
        for batch in [order] if self.procedure in ("lond", "online-bh") else ([a] for a in order):
            taking = {arm: tests[arm] for arm in batch} | {a: w[0] for a, w in self.waiting.items()}
            k, levels_now = self.step_up(taking)
            levels |= levels_now
            self.found |= {a: levels[a] for a in taking if k and taking[a][0] <= levels[a]}
        self.spent |= {arm: t for arm, (_, t) in results.items()}
        self.ended += [arm for arm in order if self.spent[arm] == 1 or arm in self.found]
        if self.procedure == "online-bh":
            self.waiting |= {a: (tests[a], len(self.ended)) for a in order if self.spent[a] == 1}
        self.expire()
        return levels

    def step_up(self, tests):
        for k in range(len(tests), -1, -1):
            count = len(self.found) + max(k, 1)
            levels = {arm: self.level(arm, share, count) for arm, (_, share) in tests.items()}
            if sum(tests[arm][0] <= levels[arm] for arm in tests) >= k:
                break
        return k, levels

    def stop(self, arm):
        self.slots += [arm] * (arm not in self.slots)
        self.ended += [arm] * (self.waiting.pop(arm, None) is None)
        self.expire()

    def expire(self):
        most = np.inf if self.deadline is None else self.deadline
        self.waiting = {
            arm: wait
            for arm, wait in self.waiting.items()
            if arm not in self.found and len(self.ended) - wait[1] < most
        }


def steps(seed, procedure, deadline=None):
    """After each step: the trial, the loops, and the levels of the step by each."""
    rng, hand = np.random.default_rng(seed), ByHand(procedure, deadline)
    design = {"alpha": ALPHA, "bound": BOUND, "procedure": procedure, "deadline": deadline}
    trial = Draft.create("T", endpoint="supplied", looks=[0.4, 0.7, 1], spending="split", **design)
    for arm in ARMS:
        trial.register_arm(arm)
    while running := [arm.name for arm in trial.state.queue]:
        if rng.random() < 0.12:
            arm = str(rng.choice(running + [arm.name for arm in trial.state.waiting]))
            trial.stop_arm(arm, reason="Safety")
            hand.stop(arm)
            yield trial, hand, {}, {}
            continue
        results = {}
        for arm in map(str, rng.permutation(running[:4])[: rng.integers(1, 4)]):
            fraction = min(hand.spent.get(arm, 0) + rng.uniform(0.3, 0.7), 1.0)
            results[arm] = rng.random() ** 2 * rng.choice([0.05, 0.2, 1]), fraction
            trial.supply_p_value(arm, results[arm][0], source="Simulated", fraction=fraction)
        final = [arm for arm in results if results[arm][1] == 1]
        made = trial.look_batch(list(results), final=final, reason="Any day")
        levels = hand.meet(results)
        yield trial, hand, {d.arm: d.level for d in made}, {arm: levels[arm] for arm in results}
