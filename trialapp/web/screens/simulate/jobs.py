"""Simulations in the background. Every tab shares one pool, which leaves a core for the screens."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import streamlit as st

from trialapp.errors import TrialError
from trialapp.simulation import runner
from trialapp.simulation.chunks import Cancelled

THREADS = max(1, runner.cores() - 1)
MAX_JOBS = 32
# Replicates times tests, shares and procedures. The command takes more.
MAX_DECISIONS = 20_000_000_000

Work = Callable[[runner.Workers, runner.Progress], object]

_pool = ThreadPoolExecutor(THREADS, thread_name_prefix="simulation")
_places = threading.BoundedSemaphore(MAX_JOBS)


class Job:
    """Its own thread only waits for the pool, where the jobs' chunks take turns.

    Once it has ended it has a ``result``, or an ``error``, or neither if it was cancelled.
    """

    def __init__(self, work: Work) -> None:
        if not _places.acquire(blocking=False):
            raise TrialError(f"{MAX_JOBS} simulations are running already. Try again shortly.")
        self.progress = 0.0
        self.result: object = None
        self.error: str | None = None
        self.cancelled, self.ended = threading.Event(), threading.Event()
        threading.Thread(target=self._run, args=(work,), name="simulation-job", daemon=True).start()

    def cancel(self) -> None:
        self.cancelled.set()

    def _run(self, work: Work) -> None:
        try:
            self.result = work(runner.on_pool(_pool, THREADS, self.cancelled), self._advance)
        except Cancelled:
            pass
        except Exception:
            if threading.main_thread().is_alive():  # else the server is stopping
                logging.getLogger(__name__).exception("A simulation failed")
            self.error = "The simulation failed. The server's log has the details."
        finally:
            _places.release()
            self.ended.set()

    def _advance(self, done: float) -> None:
        self.progress = min(done, 1.0)


def start(work: Work) -> Job:
    """A job that stops when this tab closes or starts another."""
    return _held(uuid4().hex, work)


@st.cache_resource(scope="session", max_entries=1, on_release=Job.cancel, show_spinner=False)
def _held(token: str, _work: Work) -> Job:
    return Job(_work)
