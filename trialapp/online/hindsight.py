"""The offline procedures, which see every p-value at once."""

import numpy as np

from trialapp.arrays import Flags, Floats
from trialapp.online.kernels import SLACK


def step(procedure: str, tests: int, alpha: float) -> float:
    """What each discovery adds to the level."""
    harmonic = (1 / np.arange(1, tests + 1)).sum() if procedure == "by" and tests else 1
    return float(alpha / max(tests, 1) / harmonic)


def step_up(procedure: str, p: Floats, alpha: float) -> tuple[Floats, Flags]:
    """Benjamini-Hochberg ("bh") or Benjamini-Yekutieli ("by") along the last axis of ``p``.

    Returns the one level that all the tests of a row face, and the decisions. statsmodels has
    these too, but for one row at a time and without our allowance for rounding.
    """
    ranks = np.arange(1, p.shape[-1] + 1)
    gain = step(procedure, len(ranks), alpha)
    passes = np.sort(p, axis=-1) <= ranks * gain * SLACK
    level = gain * (passes * ranks).max(axis=-1, initial=1, keepdims=True)
    return level[..., 0], p <= level * SLACK
