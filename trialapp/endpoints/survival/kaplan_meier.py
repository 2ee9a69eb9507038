"""Kaplan-Meier curves, thinned to what a chart can show."""

import math

import numpy as np

from trialapp.arrays import Floats
from trialapp.endpoints.groups import Curve, Curves
from trialapp.endpoints.patients import Patients

_STEPS = 200
_MARKS = 6  # the most intervals between the times at which those at risk are counted


def curves(arm: Patients, control: Patients) -> Curves:
    assert arm.time is not None
    assert control.time is not None
    marks = _marks(float(max(arm.time.max(), control.time.max())))
    own, other = _curve(arm.time, arm.outcome, marks), _curve(control.time, control.outcome, marks)
    return Curves(tuple(marks), own, other)


def _marks(last: float) -> list[float]:
    """Round times from 0."""
    if last < 1e-9:
        return [0.0]
    power = math.floor(math.log10(last / _MARKS))
    units = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
    unit = next(unit for unit in units if last / unit < _MARKS + 1)
    return [mark for i in range(_MARKS + 1) if (mark := float(f"{i * unit:.3g}")) <= last]


def _curve(times: Floats, events: Floats, marks: list[float]) -> Curve:
    ordered = np.sort(times)
    steps, deaths = np.unique(times[events > 0], return_counts=True)
    free = np.cumprod(1 - deaths / (len(times) - np.searchsorted(ordered, steps)), dtype=np.float64)
    median = _median(steps, free)
    if len(steps) > _STEPS:  # each that is kept is exact, and it falls evenly between them
        heights = np.linspace(free[0], free[-1], _STEPS)
        kept = np.unique(np.searchsorted(-free, -heights))
        steps, free = steps[kept], free[kept]
    return Curve(
        times=tuple(steps.tolist()),
        free=tuple(free.round(6).tolist()),
        last=float(ordered[-1]),
        at_risk=tuple((len(times) - np.searchsorted(ordered, marks)).tolist()),
        median=median,
    )


def _median(steps: Floats, free: Floats) -> float | None:
    """Where the curve lies at exactly a half, the middle of that stretch."""
    reached, passed = steps[free <= 0.5 + 1e-12], steps[free < 0.5 - 1e-12]
    return float(np.mean([reached[0], *passed[:1]])) if len(reached) else None
