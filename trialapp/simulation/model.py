"""What every model of the data offers to the rest of a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from trialapp import checks
from trialapp.arrays import Flags, Ints
from trialapp.endpoints.simulation import Approach, PValues
from trialapp.online.guarantee import Setting
from trialapp.simulation.keys import Keys, listed

MAX_SHARES = 100


class Recorded(NamedTuple):
    """A decision taken before the simulated ones. Without ``rejected``, each procedure takes it."""

    p_value: float
    batch: int
    lag: int
    rejected: bool | None


class Model(ABC):
    """A checked model. Where ``shares`` is (None,), ``fixed`` says which arms are effective."""

    KEYS: ClassVar[tuple[str, ...]]

    tests: int
    shares: tuple[float | None, ...]
    fixed: Flags
    recorded: tuple[Recorded, ...] = ()

    @abstractmethod
    def __init__(self, keys: Keys) -> None: ...

    @abstractmethod
    def approach(self, keys: Keys) -> Approach:
        """The approach that these keys ask for, if this model can run it."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, rows: int, approaches: Sequence[Approach]) -> PValues:
        """Simulate ``rows`` trials. The data must not depend on the approaches asked for."""

    @abstractmethod
    def lags(self, approach: Approach) -> Ints:
        """For each simulated test, how many of those just before it share its data."""

    @abstractmethod
    def setting(self, approach: Approach) -> Setting:
        """What a proof may assume of the tests."""

    @property
    def notes(self) -> list[str]:
        """How it draws its data, where a reader would expect otherwise."""
        return []

    def caution(self, approach: Approach) -> str | None:
        """An assumption that flatters this approach."""
        return None


def read_shares(keys: Keys) -> tuple[float, ...]:
    label = "effective_share"
    given = listed(label, keys.get(label), most=MAX_SHARES, of="numbers from 0 to 1")
    return tuple(dict.fromkeys(checks.number(label, share, least=0, most=1) for share in given))
