"""Chunks on a Dask cluster. A worker that dies costs time alone: its chunks are run again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from trialapp import checks
from trialapp.arrays import Floats
from trialapp.errors import TrialError
from trialapp.simulation import chunks
from trialapp.simulation.scenario import Scenario, parse
from trialapp.version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


@contextmanager
def connect(address: str) -> Iterator[tuple[Callable[[Scenario, int], Any], int]]:
    """A function that submits a chunk, and how many chunks keep the cluster busy."""
    address = checks.text("scheduler", address)  # given none, Dask would start its own cluster
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise TrialError('A scheduler needs Dask: pip install "trialapp[dask]".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise TrialError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    files: dict[int, tuple[Scenario, bytes]] = {}

    def submit(scenario: Scenario, number: int) -> Any:
        if id(scenario) not in files:
            files[id(scenario)] = scenario, scenario.to_toml().encode()
        content = files[id(scenario)][1]
        return client.submit(_run_chunk, content, number, __version__, pure=False)

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise TrialError(f"The Dask scheduler at {address} has no workers.") from None
        try:
            yield submit, 8 * sum(client.nthreads().values()) + 8
        except (FutureCancelledError, KilledWorker, ImportError, RuntimeError) as error:
            raise TrialError(
                f"The cluster at {address} did not finish: {error} Its scheduler and workers must "
                f"stay up, and have trialapp {__version__} installed."
            ) from None


@lru_cache(maxsize=1)
def _scenario(content: bytes) -> Scenario:
    """Kept between chunks, and with it the tables of its exact tests."""
    return parse(content, "The scenario")


def _run_chunk(content: bytes, number: int, version: str) -> Floats:
    if version != __version__:
        raise TrialError(f"A worker has trialapp {__version__}; it needs {version}, as here.")
    return chunks.run_chunk(_scenario(content), number)
