"""What an endpoint's power calculation takes and gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from numpy.random import Generator

from trialapp import checks
from trialapp.arrays import Flags, Floats
from trialapp.endpoints.base import Endpoint
from trialapp.endpoints.groups import Cohort, Group, Sample
from trialapp.endpoints.method import SUPPLIED, Method, Null, Test
from trialapp.errors import TrialError

MAX_PATIENTS = 1_000_000


class Power(NamedTuple):
    """The chances that an arm meets its level by doing better, and by doing worse (two-sided).

    ``tooth`` is what one event more or less in the threshold is worth: the height of the saw-tooth.
    """

    better: float
    worse: float
    tooth: float = 0.0

    @property
    def total(self) -> float:
        return min(1.0, self.better + self.worse)


class Quantity(NamedTuple):
    """A number that is assumed: its field's ``label``, and the ``subject`` of its refusal.

    An effect's ``name`` is a word for it, and a baseline's is its key in a saved plan.
    """

    name: str
    label: str
    subject: str
    above: float | None = None


@dataclass(frozen=True, kw_only=True)
class Assumptions(ABC):
    """A test, and the truth that it meets: an ``effect``, and a ``baseline`` such as an SD.

    `assume` makes one, for the ``TESTS`` whose power it can work out and no other.
    """

    TITLE: ClassVar[str]
    TESTS: ClassVar[tuple[Test, ...]]
    EFFECT: ClassVar[Quantity]
    BASELINE: ClassVar[Quantity]
    EFFECT_HELP: ClassVar[str] = ""
    IN_PERCENT: ClassVar[bool] = False

    method: Method
    control_n: int
    effect: float
    baseline: float

    @staticmethod
    @abstractmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, float]:
        """The effect and the baseline."""

    @staticmethod
    @abstractmethod
    def example(control: Group | None, sigma: float | None, step: float) -> tuple[float, float]:
        """An effect of ``step`` SDs, and a baseline like this control's."""

    @property
    @abstractmethod
    def truth(self) -> str:
        """The effect and the baseline in words."""

    @abstractmethod
    def expected(self, n: int) -> tuple[Cohort, Cohort]:
        """An arm of ``n`` and its control, if both turn out as assumed."""

    @abstractmethod
    def shows(self, n: int) -> str:
        """`expected` in words."""

    @abstractmethod
    def power(self, n: int, level: float) -> Power: ...

    @abstractmethod
    def needs(self, n: int, level: float) -> str:
        """A sentence on the result that an arm must show to graduate."""

    @abstractmethod
    def draw(self, n: int, size: int, arm: Generator, control: Generator) -> tuple[Floats, Flags]:
        """Simulated p-values, and whether the arm did better than the control."""

    @property
    def null(self) -> Null:
        return self.method.null

    @property
    def benefit(self) -> float:
        """Positive where the arm is truly better."""
        return self.null.benefit(self.effect)

    def checked_size(self, label: str, n: object) -> int:
        return checks.whole(label, n, least=self.method.test.fewest, most=MAX_PATIENTS)

    def samples(self, n: int) -> tuple[Sample, Sample]:
        """`expected`, as a test takes it."""
        arm, control = self.expected(n)
        return self.method.endpoint.sample([arm]), self.method.endpoint.sample([control])


def planning_method(
    endpoint: Endpoint, better: object, test: str, sided: int, sd: object
) -> Method:
    """A test chosen for planning alone. There, one that can take the SD as known does."""
    if not endpoint.fields or test == SUPPLIED.name:
        raise TrialError("Power needs a test on outcomes; it cannot be had for a supplied p-value.")
    takes_sigma = endpoint.test(test, sigma=True).takes_sigma
    known = checks.number("The SD", sd, above=0) if takes_sigma else None
    return endpoint.method(better=better, test=test, sided=sided, sigma=known)


def assumptions_of(endpoint: Endpoint) -> type[Assumptions]:
    if kind := endpoint.assumptions():
        return kind
    raise TrialError(f"There is no power calculation for the endpoint {endpoint.name}.")


def assume(method: Method, *, control_n: object, effect: object, baseline: object) -> Assumptions:
    """Check the assumptions."""
    kind = assumptions_of(method.endpoint)
    if method.test not in kind.TESTS:
        raise TrialError(f"There is no power calculation for the test {method.test.name}.")
    m = checks.whole("The control's size", control_n, least=method.test.fewest, most=MAX_PATIENTS)
    effect, baseline = kind.checked(method, effect, baseline)
    return kind(method=method, control_n=m, effect=effect, baseline=baseline)
