"""Simulation speed beside online-fdr, and beside NumPy drawing the random numbers alone."""

import tracemalloc
from functools import partial

import numpy as np
from online_fdr import p_values as peer
from online_fdr.core.utils.static import bh

import trialapp
from tests.benchmarks.timing import median_seconds
from trialapp.resources import DATA
from trialapp.simulation import chunks
from trialapp.simulation.runner import cores
from trialapp.simulation.scenario import load

SCENARIO = load(DATA / "scenarios" / "platform.toml")
ALPHA, ARMS, SHARES = SCENARIO.alpha, SCENARIO.model.tests, SCENARIO.model.shares
PEER_TRIALS = 400  # for each share

# The scenario's procedures but LORD 2, which the peer lacks. BH is run beside these.
PEER = [
    partial(peer.NaiveTest, ALPHA),
    lambda: peer.AlphaSpending(ALPHA, peer.Bonferroni(ARMS)),
    partial(peer.Lond, ALPHA),
    partial(peer.Lond, ALPHA, dependent=True),
    partial(peer.LordThree, ALPHA, ALPHA / 2, ALPHA / 2),
    partial(peer.LordPlusPlus, ALPHA, ALPHA / 2),
    partial(peer.LordDependent, ALPHA, ALPHA / 2, ALPHA / 2),
    partial(peer.Saffron, ALPHA, ALPHA / 2, 0.5),
]


def peer_trials():
    """The same model's p-values. The peer is not charged for drawing them, nor for scoring."""
    rng, approach = np.random.default_rng(1), SCENARIO.contenders[0].approach
    null, effective = SCENARIO.model.draw(rng, PEER_TRIALS, [approach])[approach]
    mixed = [np.where(rng.random(null.shape) < share, effective, null) for share in SHARES]
    return np.concatenate(mixed).tolist()


def run_peer(trials):
    for trial in trials:
        bh(trial, ALPHA)
        for make in PEER:
            procedure = make()
            for p in trial:
                procedure.test_one(p)


def draw_alone():
    """Three uniform and two normal numbers for each arm, from the same generator, in chunks."""
    rng, count = np.random.Generator(np.random.SFC64(1)), chunks.count(SCENARIO)
    shape = (SCENARIO.replicates // count, ARMS)
    for _ in range(count):
        for draw in (rng.random,) * 3 + (rng.standard_normal,) * 2:
            draw(shape)


def ours(threads=1, **changes):
    return partial(trialapp.simulate, {**SCENARIO.keys, **changes}, threads=threads)


def peak_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    trials, longer = peer_trials(), ours(replicates=10 * SCENARIO.replicates)
    ours(replicates=10)()  # compiles, or loads what was compiled
    each = SCENARIO.replicates * len(SCENARIO.contenders)
    runs = {
        "online-fdr 1.0.0": (partial(run_peer, trials), len(trials) * (len(PEER) + 1)),
        "trialapp, 1 thread": (ours(), each * len(SHARES)),
        f"trialapp, all {cores()} cores": (ours(threads=None), each * len(SHARES)),
        "trialapp, 1 thread, one share alone": (ours(effective_share=SHARES[1]), each),
    }
    calls = {name: call for name, (call, _) in runs.items()}
    seconds = median_seconds(calls | {"draws": draw_alone, "longer": longer})
    micro = {name: 1e6 * seconds[name] / count for name, (_, count) in runs.items()}
    print("platform.toml, data generation included: microseconds for each trial and procedure")
    for name, time in micro.items():
        print(f"  {name:<38}{time:8.3f}{micro['online-fdr 1.0.0'] / time:8.0f} times online-fdr")
    one = seconds["trialapp, 1 thread"]
    print(
        f"On 1 thread it takes {one:.2f} s: {one / seconds['draws']:.1f} times NumPy's draws alone"
    )
    print(f"Ten times the replicates takes {seconds['longer'] / one:.1f} times as long")
    print(f"Peak memory: {peak_megabytes(ours()):.1f} MB, then {peak_megabytes(longer):.1f} MB")


if __name__ == "__main__":
    main()
