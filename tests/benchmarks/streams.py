"""Long streams beside R's onlineFDR, where it is installed, and the package online-fdr."""

import subprocess
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from online_fdr.p_values import Addis, LordPlusPlus, Saffron

from tests.benchmarks.timing import median_seconds, r_has
from tests.benchmarks.trials import simulated_stream
from trialapp import online_test
from trialapp.online import engine
from trialapp.online.rule import make_rule

TESTS, SHORTER = 172_328, 10_000
PYTHON_PEERS = {
    "lord++": lambda: LordPlusPlus(0.05, 0.025),
    "saffron": lambda: Saffron(0.05, 0.025, 0.5),
    "addis": lambda: Addis(0.05, 0.025, 0.25, 0.5),
}
# Each call has our defaults, so that the levels can be compared.
R_CALLS = {
    "lord++": "LORD(p, version = '++', w0 = 0.025)",
    "saffron": "SAFFRON(p, gammai = 6 / pi^2 / seq_len(length(p) + 1)^2, w0 = 0.025)",
    "addis": "ADDIS(p, w0 = 0.025)",
}
R_SCRIPT = """
suppressMessages(library(onlineFDR))
p <- readBin('p', 'double', {tests})
cat(system.time(result <- {call})[['elapsed']])
writeBin(result$alphai, 'levels')
"""


def in_r(procedure, p):
    with tempfile.TemporaryDirectory() as folder:
        p.tofile(Path(folder, "p"))
        script = R_SCRIPT.format(tests=len(p), call=R_CALLS[procedure])
        seconds = subprocess.check_output(["Rscript", "-e", script], cwd=folder, text=True)
        return float(seconds), np.fromfile(Path(folder, "levels"))


def in_online_fdr(procedure, p):
    peer = PYTHON_PEERS[procedure]()
    return [peer.test_one(value) for value in p]


def peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def long_streams():
    p, tenfold, with_r = simulated_stream(TESTS), simulated_stream(10 * TESTS), r_has("onlineFDR")
    for name in PYTHON_PEERS:
        result = online_test(p, name)
        calls = {
            "ours": partial(online_test, p, name),
            "tenfold": partial(online_test, tenfold, name),
            "shorter": partial(online_test, p[:SHORTER], name),
        }
        seconds = median_seconds(calls, rounds=7)
        peer = median_seconds({name: partial(in_online_fdr, name, p[:SHORTER].tolist())}, 1)[name]
        print(f"{name}: {seconds['ours']:.3f} s, {result.rejected.sum():,} discoveries")
        if with_r:
            theirs, levels = in_r(name, p)
            gap = np.abs(levels / result.levels - 1).max()
            print(
                f"  onlineFDR: {theirs:.1f} s, {theirs / seconds['ours']:.0f} times ours; "
                f"levels differ by at most {gap:.0e}"
            )
        print(
            f"  online-fdr on {SHORTER:,}: {peer:.1f} s, {peer / seconds['shorter']:.0f} times ours"
        )
        memory = peak_bytes(calls["tenfold"]) / peak_bytes(calls["ours"])
        print(
            f"  ten times the stream: {seconds['tenfold'] / seconds['ours']:.1f} times the time, "
            f"{memory:.1f} times the memory"
        )


def small_trials():
    """A trial of 25 arms: interpreted as on a screen, and compiled as in a simulation."""
    p, rule = simulated_stream(25), make_rule("lord++", bound=25)
    calls = {
        "interpreted": partial(engine.run, rule, p),
        "compiled": partial(engine.run_many, rule, p[None]),
        "online-fdr": partial(in_online_fdr, "lord++", p.tolist()),
    }
    print("25 tests under lord++, in microseconds:")
    for name, seconds in median_seconds(calls, 2000).items():
        print(f"  {name} {1e6 * seconds:.1f}")


if __name__ == "__main__":
    long_streams()
    small_trials()
