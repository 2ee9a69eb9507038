"""What a power calculation takes and gives."""

from dataclasses import dataclass
from typing import NamedTuple

from trialapp import checks
from trialapp.endpoints.compare import cautions
from trialapp.endpoints.groups import Group
from trialapp.endpoints.method import SUPPLIED, Method, make_method
from trialapp.errors import TrialError

MAX_PATIENTS = 1_000_000
_LARGEST = 1e100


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


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """A test and the truth that it meets. Made by `assume`.

    For rates, ``arm`` and ``control`` are the true rates and ``sd`` is 0. For means, ``arm`` is
    the true difference, ``control`` is 0 and ``sd`` is the SD in both groups.
    """

    method: Method
    control_n: int
    control: float
    arm: float
    sd: float

    @property
    def binary(self) -> bool:
        return self.method.endpoint == "binomial"

    @property
    def benefit(self) -> float:
        """The true difference, positive where the arm is better."""
        return (self.arm - self.control) * (1 if self.method.better == "higher" else -1)

    @property
    def fewest(self) -> int:
        """The smallest group that the test takes."""
        return _fewest(self.method)

    def checked_size(self, label: str, n: object) -> int:
        return checks.whole(label, n, least=self.fewest, most=MAX_PATIENTS)

    def expected(self, n: int) -> tuple[Group, Group]:
        """An arm of ``n`` and its control, if both turn out as assumed."""
        if self.binary:
            return _nearest(n, self.arm), _nearest(self.control_n, self.control)
        return Group(n, mean=self.arm, sd=self.sd), Group(self.control_n, mean=0.0, sd=self.sd)

    def cautions(self, n: int) -> list[str]:
        """The warnings that a decision on such groups would carry."""
        return cautions(self.method, *self.expected(n))


def planning_method(endpoint: str, better: object, test: str, sided: int, sd: object) -> Method:
    """A test chosen for planning alone. There, a z-test of means takes the SD as known."""
    known = checks.number("The SD", sd, above=0) if (endpoint, test) == ("normal", "z") else None
    if SUPPLIED in (endpoint, test):
        raise TrialError("Power needs a test on outcomes; it cannot be had for a supplied p-value.")
    return make_method(endpoint, better=better, test=test, sided=sided, sigma=known)


def assume(
    method: Method, *, control_n: object, arm: object, control_rate: object, sd: object
) -> Assumptions:
    """Check the assumptions. ``arm`` is a rate or a difference; a known SD replaces ``sd``."""
    size = checks.whole("The control's size", control_n, least=_fewest(method), most=MAX_PATIENTS)
    if method.endpoint == "binomial":
        control = checks.number("The control's rate", control_rate, least=0, most=1)
        rate = checks.number("The arm's rate", arm, least=0, most=1)
        return Assumptions(method=method, control_n=size, control=control, arm=rate, sd=0.0)
    # The plain limits come first, so that an ordinary slip gets an ordinary message.
    spread = method.sigma or checks.number("The SD", sd, above=0)
    effect = checks.number("The difference in means", arm)
    checks.number("The SD", spread, above=1 / _LARGEST, below=_LARGEST)
    checks.number("The difference in means", effect, above=-_LARGEST, below=_LARGEST)
    return Assumptions(method=method, control_n=size, control=0.0, arm=effect, sd=spread)


def _fewest(method: Method) -> int:
    return 2 if method.endpoint == "normal" and method.sigma is None else 1


def _nearest(n: int, rate: float) -> Group:
    return Group(n, events=int(n * rate + 0.5))
