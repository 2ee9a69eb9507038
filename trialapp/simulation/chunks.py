"""The unit of work: a fixed run of replicates with a random stream of its own.

A chunk's sums depend on the scenario and the chunk's number alone, so it can run anywhere, twice
if need be. Every share and procedure sees the same patients, which sharpens their comparison.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from trialapp.arrays import Floats
from trialapp.simulation.results import MEASURES
from trialapp.simulation.scenario import Scenario

# Few enough p-values for the processor's cache. Changing this changes what a seed gives.
_CELLS = 2**15
_ABREAST = 32  # the fewest trials that are worth storing by column, for `abreast`


class Cancelled(Exception):
    """The simulation was stopped before its end."""


@cache
def _keep_memory() -> None:
    """glibc hands a chunk's memory back to the system, and faults it in again for the next, unless
    it has once seen a larger block freed. This block is never touched, so it costs nothing."""
    np.empty(64 * _CELLS)


def _rows(scenario: Scenario) -> int:
    return max(1, _CELLS // (len(scenario.model.recorded) + scenario.model.analyses))


def count(scenario: Scenario) -> int:
    return -(-scenario.replicates // _rows(scenario))


def run_chunk(scenario: Scenario, number: int, stopped: Callable[[], bool] = bool) -> Floats:
    """The sums that `Results.from_sums` takes, for one chunk."""
    from trialapp.simulation.tally import mixed, tally

    _keep_memory()
    model, contenders = scenario.model, scenario.contenders
    rows = min(_rows(scenario), scenario.replicates - number * _rows(scenario))
    seed = np.random.SeedSequence(scenario.seed, spawn_key=(number,))
    rng = np.random.Generator(np.random.SFC64(seed))
    stored = np.asfortranarray if rows >= _ABREAST and not model.looks else np.ascontiguousarray
    lots = stored(rng.random((rows, model.tests)))
    drawn = model.draw(rng, rows, list(dict.fromkeys(each.approach for each in contenders)))
    drawn = {approach: [stored(p) for p in both] for approach, both in drawn.items()}
    recorded = np.tile([past.p_value for past in model.recorded], (rows, 1))
    fixed = {i: past.rejected for i, past in enumerate(model.recorded) if past.rejected is not None}
    sums = np.zeros((len(model.shares), len(contenders), 1 + model.advises, len(MEASURES), 3))
    if size := model.arm_size:
        sums[..., -1, :] = rows, rows * size, rows * size**2

    def go_on() -> None:
        if stopped():
            raise Cancelled

    for i, share in enumerate(model.shares):
        effective = stored(np.tile(model.fixed, (rows, 1))) if share is None else lots < share
        p = {approach: mixed(both[0], both[-1], effective) for approach, both in drawn.items()}
        whole = {a: stored(np.hstack([recorded, p[a]])) for a in p} if model.recorded else p
        for j, contender in enumerate(contenders):
            go_on()
            for ignoring, out in enumerate(sums[i, j]):
                if timetable := contender.timetable:
                    rejected, patients = timetable.run(p[contender.approach], not ignoring, go_on)
                    out[-1, 1:] = patients.sum(), np.square(patients).sum()
                else:
                    rejected = contender.decide(whole[contender.approach])
                    if fixed:
                        rejected[:, list(fixed)] = list(fixed.values())
                tally(rejected, effective, scenario.fdx_threshold, out[:-1])
    return sums
