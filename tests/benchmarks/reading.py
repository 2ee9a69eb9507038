"""A million patients, from the file to their cohorts, beside pandas.read_csv on the same file."""

import multiprocessing
import resource
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import median_seconds
from trialapp.importing.contents import read_contents
from trialapp.readers.formats.opening import open_table
from trialapp.readers.limits import load
from trialapp.readers.reading import Reading

SIZES = (100_000, 1_000_000)


def write(path, rows, endpoint, wide):
    """Simulated patients in ten arms and a control, enrolled over two years.

    A ``wide`` file also has the baseline columns of a usual export, which go unused.
    """
    rng = np.random.default_rng(1)
    outcomes = {"binomial": rng.choice(["Y", "N"], rows), "normal": rng.normal(size=rows).round(2)}
    columns = {
        "usubjid": [f"TRIAL-{number:07}" for number in rng.permutation(rows)],
        "arm": rng.choice(["Control", *(f"Arm {i}" for i in range(10))], rows),
        "enrolled": np.datetime64("2024-01-01") + rng.integers(730, size=rows),
        "outcome": outcomes[endpoint],
    }
    if wide:
        columns |= {
            "site": rng.integers(100, 300, rows),
            "country": rng.choice(["GBR", "FRA", "DEU", "USA"], rows),
            "age": rng.integers(18, 95, rows),
            "sex": rng.choice(["F", "M"], rows),
            "height": rng.normal(170, 10, rows).round(1),
            "weight": rng.normal(78, 12, rows).round(1),
            "ittfl": rng.choice(["Y", "N"], rows),
            "discharged": columns["enrolled"] + rng.integers(30, size=rows),
        }
    pd.DataFrame(columns).to_csv(path, index=False)


def read(path):
    return read_contents(open_table(load(path), path.name, Reading()), Reading())


def added_megabytes(path):
    """The rise in a fresh process's peak. Arrow's memory is hidden from tracemalloc."""
    read(Path(__file__).parents[2] / "data/templates/patients-normal.csv")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    read(path)
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main(folder):
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as fresh:
        for wide, endpoint, rows in product((False, True), ("binomial", "normal"), SIZES):
            write(path := folder / "patients.csv", rows, endpoint, wide)
            calls = {"ours": partial(read, path), "pandas": partial(pd.read_csv, path)}
            ours, theirs = median_seconds(calls, 9).values()
            work, their_work = median_seconds(calls, 9, time.process_time).values()
            print(
                f"{12 if wide else 4} columns, {endpoint}, {rows:,} rows: {ours:.2f} s, "
                f"{ours / theirs:.1f} times read_csv ({work / their_work:.1f} in processor time); "
                f"{fresh.apply(added_megabytes, [path]):.0f} MB"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
