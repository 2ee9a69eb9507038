"""Several arms to come: each one's level, and its chance of graduating.

An arm's level depends on the results before it, and arms that share a control do well or badly
together. So whole futures are drawn, each with one control group for all its arms, and run
through the trial's own procedure after the recorded p-values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np

from trialapp.arrays import Flags, Floats
from trialapp.endpoints.power import Assumptions
from trialapp.online import Rule, engine
from trialapp.planning.power import Size, power, size_needed
from trialapp.planning.what_if import Assumed
from trialapp.trial import State, levels, replay

FUTURES = 40_000  # so that a chance's standard error is at most a quarter of a percentage point
_SEED = 1
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Coming:
    """A checked arm. With an assumed result it has a ``p`` and a direction; else ``p`` is None and
    its result is drawn from ``given``."""

    name: str
    assume: Assumed
    n: int
    given: Assumptions
    batch: str | None = None
    p: float | None = None
    better: bool = True


@dataclass(frozen=True)
class Prospect:
    """``level`` holds if none of the other uncertain arms is a discovery, and ``best_level`` if
    all are. ``power`` and ``size`` are at ``level``, and None for an assumed result."""

    level: float
    best_level: float
    graduates: float
    harm: float
    power: float | None
    size: Size | None


@dataclass(frozen=True)
class Projection:
    """A prospect for each arm that has a slot, and the chance that any of them graduates."""

    rule: Rule
    prospects: list[Prospect]
    any_graduates: float

    @property
    def expected(self) -> float:
        """The expected number of graduates."""
        return sum(prospect.graduates for prospect in self.prospects)


def project(state: State, rule: Rule, arms: Sequence[Coming], target: float) -> Projection:
    """The arms after the trial's decisions, under its rule or an amendment of it."""
    if rule.current_bound is not None:
        arms = arms[: rule.current_bound - len(state.slots)]
    if not arms:
        return Projection(rule, [], 0.0)
    results = [_results(arm, place) for place, arm in enumerate(arms)]
    p, better = map(np.column_stack, zip(*results, strict=True))
    met, rejected = _run(state, rule, arms, p)
    graduated = rejected & better if arms[0].given.null.sided == 2 else rejected
    # A p-value of tau is the worst there is: ADDIS would discard a larger one at no cost.
    lowest, highest = (_levels_if(state, rule, arms, other) for other in (rule.tau or 1.0, 0.0))
    prospects = []
    for i, arm in enumerate(arms):
        chances = graduated[:, i].mean(), (rejected[:, i] & ~graduated[:, i]).mean()
        exact = power(arm.given, arm.n, lowest[i]) if arm.p is None else None
        if exact and lowest[i] == highest[i] and (met[:, i] == lowest[i]).all():
            chances = exact.better, exact.worse  # its level is certain, so nothing need be drawn
        reach = (exact.total, size_needed(arm.given, lowest[i], target)) if exact else (None, None)
        prospects.append(
            Prospect(lowest[i], highest[i], float(chances[0]), float(chances[1]), *reach)
        )
    best_single = max(prospect.graduates for prospect in prospects)
    return Projection(rule, prospects, max(float(graduated.any(axis=1).mean()), best_single))


def _results(arm: Coming, place: int) -> tuple[Floats, Flags]:
    if arm.p is None:
        return _drawn(arm.given, arm.n, place)
    return np.full(FUTURES, arm.p), np.full(FUTURES, arm.better)


@lru_cache(maxsize=64)
def _drawn(given: Assumptions, n: int, place: int) -> tuple[Floats, Flags]:
    """Every arm draws its control from the same seed, and so meets the same control patients."""
    arm, control = (np.random.default_rng([_SEED, stream]) for stream in (place + 1, 0))
    return given.draw(n, FUTURES, arm, control)


def _levels_if(state: State, rule: Rule, arms: Sequence[Coming], other: float) -> list[float]:
    """Each arm's level if the other uncertain arms have this p-value. Its own is set to 0, since
    in a batch the level that an arm must meet counts its own discovery."""
    p = np.tile([other if arm.p is None else arm.p for arm in arms], (len(arms), 1))
    np.fill_diagonal(p, 0.0)
    found: list[float] = _run(state, rule, arms, p)[0].diagonal().tolist()
    return found


def _run(state: State, rule: Rule, arms: Sequence[Coming], p: Floats) -> tuple[Floats, Flags]:
    """The arms' levels and decisions in each future, a row each."""
    past, overlap = replay.p_values(state), _overlap(state, arms)
    met, rejected = np.empty(p.shape), np.empty(p.shape, dtype=np.bool_)
    step = max(1, _CELLS_AT_ONCE // (len(past) + len(arms)))
    for start in range(0, len(p), step):
        rows = slice(start, start + step)
        whole = np.hstack([np.broadcast_to(past, (len(p[rows]), len(past))), p[rows]])
        found = np.empty(whole.shape)
        rejected[rows] = engine.run_many(rule, whole, overlap, levels=found)[:, len(past) :]
        met[rows] = found[:, len(past) :]
    return met, rejected


def _overlap(state: State, arms: Sequence[Coming]) -> engine.Overlap:
    """These arms share their control, and have batch numbers that no recorded batch has."""
    lags = [max(lag, i) for i, lag in enumerate(levels.lags_ahead(state, len(arms)))]
    batches = groupby(range(len(arms)), key=lambda i: arms[i].batch or i)
    numbers = [-1 - number for number, (_, members) in enumerate(batches) for _ in members]
    return replay.overlap(state, numbers, lags)
