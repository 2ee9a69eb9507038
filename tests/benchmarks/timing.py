"""Timing for the benchmarks, which are run by hand: python -m tests.benchmarks.NAME"""

import statistics
import time


def median_seconds(contenders, rounds=5, clock=time.perf_counter):
    """The median time of each named call. They take turns, so a busy spell slows all alike."""
    times = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, call in contenders.items():
            start = clock()
            call()
            times[name].append(clock() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}
