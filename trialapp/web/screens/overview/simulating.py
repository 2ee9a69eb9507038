"""A trial's own simulated error rate, worked out beside the page so that the page never waits."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor, wait

import streamlit as st

from trialapp.trial import State

_UNDER_WAY = "This trial's own error rate is being simulated, and will appear here."
_FAILED = "The simulation of this trial's error rate failed. The server's log has the details."
_GRACE = 0.02  # seconds, in which a design that was simulated before has its answer

_pool = ThreadPoolExecutor(1, thread_name_prefix="own-error")


def start(state: State) -> Future[str]:
    """Every reader of this state gets the same one."""
    return _start((state.name, state.fingerprint), state)


def sentence(job: Future[str]) -> str:
    return job.result() if job.done() else _UNDER_WAY


@st.cache_resource(max_entries=32, show_spinner=False)
def _start(key: tuple[str, str], _state: State) -> Future[str]:
    job = _pool.submit(_simulate, _state)
    wait([job], _GRACE)
    return job


def _simulate(state: State) -> str:
    from trialapp.committee import simulated  # it loads the simulator

    try:
        return simulated.error_rate(state)
    except Exception:
        logging.getLogger(__name__).exception("A trial's error rate could not be simulated")
        return _FAILED
