"""Each format's time for trials of 25, 100 and 400 arms, from the stored ledger to the bytes."""

import tempfile
from functools import partial
from pathlib import Path

import trialapp
from tests.benchmarks.timing import median_seconds
from tests.benchmarks.trials import large_trial
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.store import export

ARMS = (25, 100, 400)


def write(entry, trial):
    return entry.write(build.build(build.report_state(trial)))


def main():
    jobs = {entry.title: partial(write, entry) for entry in FORMATS.values()}
    jobs["Export"] = export.export_bytes
    with tempfile.TemporaryDirectory() as folder:
        store = trialapp.open_store(Path(folder) / "trials.db")
        trials = {arms: store.add(large_trial(arms, f"{arms} arms (simulated)")) for arms in ARMS}
        growth = ARMS[-1] // ARMS[-2]
        print("Format  ", *(f"{arms:>4} arms" for arms in ARMS), f" for {growth} times the arms")
        for title, job in jobs.items():
            job(trials[ARMS[0]])  # so that no round pays for an import
            calls = {arms: partial(job, trial) for arms, trial in trials.items()}
            times = list(median_seconds(calls, rounds=3).values())
            cells = (f"{seconds:7.3f} s" for seconds in times)
            print(f"{title:8}", *cells, f" {times[-1] / times[-2]:.1f} times as long")
        store.close()


if __name__ == "__main__":
    main()
