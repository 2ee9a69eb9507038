"""Timing for the benchmarks, which are run by hand: python -m tests.benchmarks.NAME"""

import shutil
import statistics
import subprocess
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


def r_has(peer):
    """Whether this package of R's is installed. If it is not, say so."""
    check = ["Rscript", "-e", f"library({peer})"]
    if shutil.which("Rscript") and not subprocess.run(check, capture_output=True).returncode:
        return True
    print(f"R's {peer} is not installed, so it is left out.")
    return False
