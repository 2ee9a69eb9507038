"""What every model of the data offers to the rest of a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from trialapp import checks
from trialapp.arrays import Flags, Ints
from trialapp.endpoints.simulation import Approach, PValues
from trialapp.online.guarantee import Setting
from trialapp.online.looks import Looks, Path
from trialapp.simulation.keys import Keys, listed
from trialapp.simulation.past import Recorded, Running

MAX_SHARES = 100


class Course(NamedTuple):
    """The analyses that are planned: their ``order`` in time, as columns of `PValues`, an arm's
    ``patients`` at each look, and each arm's whole path if it has looks."""

    order: Ints
    patients: Ints
    paths: Sequence[Path | None]


class Model(ABC):
    """A checked model. Where ``shares`` is (None,), ``fixed`` says which arms are effective."""

    KEYS: ClassVar[tuple[str, ...]]
    ENDPOINT: ClassVar[str | None] = None  # where it has just one

    tests: int
    shares: tuple[float | None, ...]
    fixed: Flags
    recorded: tuple[Recorded, ...] = ()
    running: tuple[Running, ...] = ()
    looks: Looks | None = None
    arm_size: int | None = None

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

    def course(self, approach: Approach) -> Course:
        """Asked only where arms have looks, or may wait beside recorded ones."""
        raise NotImplementedError

    @property
    def analyses(self) -> int:
        """The most that a simulated trial can have."""
        return self.tests * (len(self.looks.fractions) if self.looks else 1)

    @property
    def advises(self) -> bool:
        """Whether an arm can be advised to stop for futility."""
        return self.looks is not None and min(self.looks.futility, default=1) < 1

    @property
    def under_way(self) -> bool:
        """Whether it is the rest of a trial that has used some of its slots."""
        return bool(self.recorded or self.running)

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
