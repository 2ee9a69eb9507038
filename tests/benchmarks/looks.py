"""Boundaries beside R's rpact, and what looks and online BH add to the time of a run."""

import subprocess
from functools import partial

import numpy as np

import trialapp
from tests.benchmarks.timing import median_seconds, r_has
from tests.benchmarks.trials import simulated_stream
from trialapp.online import looks
from trialapp.resources import DATA
from trialapp.simulation.scenario import load

LEVEL, FIFTHS, CALLS, TESTS = 0.005, [0.2, 0.4, 0.6, 0.8, 1], 20, 172_328
IN_RPACT = {"obrien-fleming": "asOF", "pocock": "asP"}
R_SCRIPT = """
suppressMessages(library(rpact))
find <- function() getDesignGroupSequential(
  typeOfDesign = '{design}', alpha = {level}, informationRates = 1:5 / 5)$criticalValues
z <- find()
cat(median(replicate({calls}, system.time(find(), gcFirst = FALSE)[['elapsed']])), z)
"""
QUARTERS = {"looks": [0.25, 0.5, 0.75, 1]}
PLAIN = {"looks": None, "spending": None, "futility": None}
OUTCOMES = {
    "normal": {},
    "binary": {"endpoint": "binomial", "control_rate": 0.3},
    "survival": {"endpoint": "survival", "control_rate": 0.5},
}


def afresh(call):
    """No call may use the boundaries that an earlier one found."""

    def run():
        looks._levels.cache_clear()
        return call()

    return run


def boundaries():
    with_r = r_has("rpact")
    for spending, design in IN_RPACT.items():
        ours = afresh(partial(looks.make_looks(FIFTHS, spending, None).path().boundaries, LEVEL))
        z, seconds = ours(), median_seconds({spending: ours}, CALLS)[spending]
        print(f"Five {spending} boundaries: {1e3 * seconds:.2f} ms")
        if with_r:
            script = R_SCRIPT.format(design=design, level=LEVEL, calls=CALLS)
            said = subprocess.check_output(["Rscript", "-e", script], text=True)
            theirs, *expected = map(float, said.split())
            gaps = ", ".join(f"{gap:.0e}" for gap in np.abs(np.subtract(z, expected)))
            print(f"  rpact: {1e3 * theirs:.0f} ms, {theirs / seconds:.0f} times ours")
            print(f"  z differs by {gaps}")


def simulations():
    design = load(DATA / "scenarios" / "looks.toml").keys
    variants = {
        "one analysis": {},
        "four looks": QUARTERS,
        "four looks with futility": QUARTERS | {"futility": [0.6, 0.4, 0.2]},
    }
    for outcome, own in OUTCOMES.items():
        keys = design | PLAIN | own | {"sigma": None} if own else design | PLAIN
        calls = {
            name: afresh(partial(trialapp.simulate, keys | changes, threads=1))
            for name, changes in variants.items()
        }
        for call in calls.values():
            call()  # compiles, or loads what was compiled
        seconds = median_seconds(calls)
        print(f"looks.toml on one thread, {outcome}:")
        for name, time in seconds.items():
            print(f"  {name:<26}{time:6.2f} s{time / seconds['one analysis']:6.1f} times")


def long_streams():
    def call(tests):
        return partial(trialapp.online_test, simulated_stream(tests), "online-bh", bound=tests)

    calls = {"first": call(TESTS), "tenfold": call(10 * TESTS)}
    calls["first"]()
    seconds = median_seconds(calls)
    print(f"Online BH on {TESTS:,} tests, with N at that number: {seconds['first']:.3f} s")
    print(f"  ten times the stream: {seconds['tenfold'] / seconds['first']:.1f} times the time")


if __name__ == "__main__":
    boundaries()
    simulations()
    long_streams()
