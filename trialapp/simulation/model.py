"""What every model of the data offers to the rest of a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from trialapp import checks
from trialapp.arrays import Flags, Floats, Ints
from trialapp.online.guarantee import Setting
from trialapp.simulation.keys import MAX_SHARES, Keys, listed


class Analysis(NamedTuple):
    """How the data become p-values: the test, and which control patients it uses."""

    test: str
    controls: str


class Recorded(NamedTuple):
    """A decision taken before the simulated ones. Without ``rejected``, each procedure takes it."""

    p_value: float
    batch: int
    lag: int
    rejected: bool | None


# For each analysis, its p-values (a trial a row) if no arm were effective and if every arm were.
# Each share of effective arms picks from the two, so one draw serves them all. Where each arm has
# a fixed effect there is only one array.
PValues = dict[Analysis, list[Floats]]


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
    def analysis(self, keys: Keys) -> Analysis:
        """The analysis that these keys ask for, if this model can run it."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, rows: int, analyses: Sequence[Analysis]) -> PValues:
        """Simulate ``rows`` trials. The data must not depend on which analyses are asked for."""

    @abstractmethod
    def lags(self, analysis: Analysis) -> Ints:
        """For each simulated test, how many of those just before it share its data."""

    @abstractmethod
    def setting(self, analysis: Analysis) -> Setting:
        """What a proof may assume of the tests."""

    def doubt(self, analysis: Analysis) -> str | None:
        """Why the p-values themselves may be too small, which every proof rules out."""
        return None

    def caution(self, analysis: Analysis) -> str | None:
        """An assumption that flatters this analysis."""
        return None


def read_shares(keys: Keys) -> tuple[float, ...]:
    label = "effective_share"
    given = listed(label, keys.get(label), most=MAX_SHARES, of="numbers from 0 to 1")
    return tuple(dict.fromkeys(checks.number(label, share, least=0, most=1) for share in given))
