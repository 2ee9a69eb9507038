"""An arm that is still to end, and its result in each of the futures that are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from trialapp.arrays import Flags, Floats
from trialapp.endpoints.power import Assumptions
from trialapp.planning.what_if import Assumed

FUTURES = 40_000  # so that a chance's standard error is at most a quarter of a percentage point
_SEED = 1


@dataclass(frozen=True, kw_only=True)
class Coming:
    """A checked arm. With an assumed result it has a ``p`` and a direction; else ``p`` is None and
    its result is drawn from ``given``. One that has had a look ``holds`` a slot already."""

    name: str
    assume: Assumed
    n: int
    given: Assumptions
    batch: str | None = None
    p: float | None = None
    better: bool = True
    holds: int | None = None


class Futures(NamedTuple):
    """Whether each arm is ``rejected`` and did ``better``, with a row for each future.

    Its level is ``lowest`` if none of the other uncertain arms is a discovery and ``highest`` if
    all are, and may be ``certain``. By slot, the arms that wait now are ``lifted`` or not.
    """

    rejected: Flags
    better: Flags
    lowest: list[float]
    highest: list[float]
    certain: list[bool]
    lifted: dict[int, Flags]


def steps(arms: Sequence[Coming]) -> list[list[int]]:
    """The places of the arms that are tested together."""
    return [list(run) for _, run in groupby(range(len(arms)), key=lambda i: arms[i].batch or i)]


def results(arm: Coming, place: int) -> tuple[Floats, Flags]:
    """The p-values of its one analysis, and whether it did better."""
    if arm.p is None:
        return _drawn(arm.given, arm.n, place)
    return np.full(FUTURES, arm.p), np.full(FUTURES, arm.better)


def scores(arm: Coming, place: int, information: Sequence[float]) -> Floats:
    """For an arm with looks, a row of standard normal scores for each, from its noise and its
    control's."""
    share = arm.given.control_n / (arm.n + arm.given.control_n)  # the arm's, of the variance
    own, control = (rng.standard_normal((len(information), FUTURES)) for rng in _streams(place))
    noise = np.sqrt(share) * own - np.sqrt(1 - share) * control
    added = np.diff(information, prepend=0)[:, np.newaxis]
    found: Floats = np.cumsum(noise * np.sqrt(added), axis=0) / np.sqrt(added.cumsum(axis=0))
    return found


@lru_cache(maxsize=64)
def _drawn(given: Assumptions, n: int, place: int) -> tuple[Floats, Flags]:
    return given.draw(n, FUTURES, *_streams(place))


def _streams(place: int) -> tuple[Generator, Generator]:
    """Every arm draws its control from the same seed, and so meets the same control patients."""
    return np.random.default_rng([_SEED, place + 1]), np.random.default_rng([_SEED, 0])
