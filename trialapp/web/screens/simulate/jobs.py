"""Simulations in the background. Every tab shares one pool, which leaves a core for the screens."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from trialapp.errors import TrialError
from trialapp.simulation import runner
from trialapp.simulation.chunks import Cancelled

THREADS = max(1, runner.cores() - 1)
MAX_JOBS = 32
# Replicates times tests, shares and procedures. The command takes more.
MAX_DECISIONS = 20_000_000_000

Work = Callable[[runner.Workers, runner.Progress], object]

_LATEST = "simulate:latest_job"
_pool = ThreadPoolExecutor(THREADS, thread_name_prefix="simulation")
_places = threading.BoundedSemaphore(MAX_JOBS)


class Job:
    """Its own thread only waits for the pool, where the jobs' chunks take turns.

    Once it has ended it has a ``result``, or an ``error``, or neither if it was cancelled. It
    cancels itself once its tab has not been ``connected`` for ``patience`` seconds.
    """

    def __init__(self, work: Work, connected: Callable[[], bool], patience: float) -> None:
        if not _places.acquire(blocking=False):
            raise TrialError(f"{MAX_JOBS} simulations are running already. Try again shortly.")
        self._connected, self._patience, self._seen = connected, patience, time.monotonic()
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
        if self._connected():
            self._seen = time.monotonic()
        elif time.monotonic() - self._seen > self._patience:
            self.cancel()


def start(work: Work) -> Job:
    """A job that stops when this tab starts another, or has been gone too long to come back.

    A resource of the session would not do: Streamlit releases those whenever the connection drops.
    """
    tab = get_script_run_ctx()
    assert tab is not None
    connected = partial(runtime.get_instance().is_active_session, tab.session_id)
    job = Job(work, connected, st.get_option("server.disconnectedSessionTTL"))
    if earlier := st.session_state.get(_LATEST):
        earlier.cancel()
    st.session_state[_LATEST] = job
    return job
