"""The offline procedures, which see every p-value at once."""

import numpy as np

from trialapp.arrays import Flags, Floats
from trialapp.online.kernels import SLACK


def step_up(procedure: str, p: Floats, alpha: float) -> tuple[Floats, Flags]:
    """Benjamini-Hochberg ("bh") or Benjamini-Yekutieli ("by") along the last axis of ``p``.

    Returns the one level that all the tests of a row face, and the decisions. statsmodels has
    these too, but for one row at a time and without our allowance for rounding.
    """
    ranks = np.arange(1, p.shape[-1] + 1)
    step = alpha / max(len(ranks), 1)
    if procedure == "by" and len(ranks):
        step /= (1 / ranks).sum()
    passes = np.sort(p, axis=-1) <= ranks * step * SLACK
    level = step * (passes * ranks).max(axis=-1, initial=1, keepdims=True)
    return level[..., 0], p <= level * SLACK
