"""Runs a scenario's chunks, on threads or on a cluster, and adds them up in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from threading import Event
from typing import TYPE_CHECKING, Any, NamedTuple

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.simulation import chunks
from trialapp.simulation.results import Results
from trialapp.simulation.scenario import Scenario, load

if TYPE_CHECKING:
    import pandas as pd

MAX_THREADS = 1024

Progress = Callable[[float], object]


class Workers(NamedTuple):
    """``submit`` starts a scenario's chunk and returns its future; ``ahead`` may be under way."""

    submit: Callable[[Scenario, int], Any]
    ahead: int


def cores() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def on_pool(pool: Executor, threads: int, stop: Event) -> Workers:
    """Chunks run on ``pool``, and raise `Cancelled` once ``stop`` is set."""

    def submit(scenario: Scenario, number: int) -> Any:
        return pool.submit(chunks.run_chunk, scenario, number, stop.is_set)

    return Workers(submit, 2 * threads)


@contextmanager
def workers(*, threads: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """This machine's cores, or some of them, or the Dask cluster at ``scheduler``."""
    if scheduler is not None:
        if threads is not None:
            raise TrialError(
                "A cluster has its own threads: give a scheduler or threads, not both."
            )
        from trialapp.simulation.cluster import connect

        with connect(scheduler) as (submit, ahead):
            yield Workers(submit, ahead)
        return
    wanted = cores() if threads is None else threads
    size, stop = checks.whole("threads", wanted, least=1, most=MAX_THREADS), Event()
    with ThreadPoolExecutor(size, thread_name_prefix="simulation") as pool:
        try:
            yield on_pool(pool, size, stop)
        finally:
            stop.set()


def run(scenario: Scenario, on: Workers, progress: Progress = float) -> Results:
    """Tells ``progress`` the share that is done.

    The sums are added in the chunks' order, whichever ends first, so rounding is always the same.
    Only a few chunks are under way at a time, so memory does not grow with the replicates.
    """
    total = chunks.count(scenario)
    futures = (on.submit(scenario, number) for number in range(total))
    pending = deque(islice(futures, on.ahead))
    sums: Any = 0.0
    try:
        for done in range(1, total + 1):
            sums = sums + pending.popleft().result()
            pending.extend(islice(futures, 1))
            progress(done / total)
    finally:
        for future in pending:
            future.cancel()
    return Results.from_sums(scenario, sums)


def run_each(scenarios: Sequence[Scenario], on: Workers, progress: Progress) -> list[Results]:
    """One after another, with the progress of them all."""
    total, done, found = sum(each.decisions for each in scenarios), 0, []

    def advance(share: float) -> None:
        progress((done + share * scenario.decisions) / total)

    for scenario in scenarios:
        found.append(run(scenario, on, advance))
        done += scenario.decisions
    return found


def simulate(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Simulate a design's error rates and power under each of several procedures.

    A seed gives the same numbers wherever it runs, on any number of threads or workers.

    Parameters
    ----------
    scenario
        A scenario file's path, or a dict of its keys, which docs/simulation.md lists.
    threads
        How many to run on. By default, one for each core.
    scheduler
        In place of ``threads``, the address of a Dask cluster whose workers have this version.

    Returns
    -------
    pandas.DataFrame
        A row for each ``effective_share`` and ``procedure``: ``fdr``, ``fwer``, ``power``, ``fdx``,
        ``discoveries`` and an arm's mean ``patients``, each with its Monte Carlo standard error in
        ``*_se``. They follow any advice on ``futility``; leave that out to claim an error rate.

    Raises
    ------
    TrialError
        Before anything runs, for a scenario that is malformed or too large.

    Examples
    --------
    Ten independent tests of true nulls, each at 0.05, err with a chance of 1 - 0.95^10 = 0.40.

    >>> import trialapp
    >>> model = {"model": "correlated", "hypotheses": 10, "rho": 0, "alternative": "constant"}
    >>> run = {"effective_share": [0], "procedures": ["uncorrected"], "replicates": 200_000}
    >>> trialapp.simulate(model | run, threads=1).fwer.round(2).tolist()
    [0.4]
    """
    checked = load(scenario)
    with workers(threads=threads, scheduler=scheduler) as on:
        return run(checked, on).to_frame()
