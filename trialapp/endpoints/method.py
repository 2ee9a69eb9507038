"""How an arm is compared with its control: a test, and the null hypothesis that it is put to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from trialapp.arrays import Floats
from trialapp.endpoints.groups import Sample
from trialapp.errors import TrialError
from trialapp.online.guarantee import Dependence, Setting

if TYPE_CHECKING:
    from trialapp.endpoints.base import Endpoint

Alternative = Literal["greater", "less", "two-sided"]

R_TAIL_AREA = """\
tail_area <- function(statistic, df = Inf) switch(alternative,  # df = Inf gives the normal
  greater = pt(-statistic, df), less = pt(statistic, df), two.sided = 2 * pt(-abs(statistic), df))
"""


def tail_area(z: ArrayLike, alternative: Alternative, df: ArrayLike | None = None) -> Floats:
    """The p-value of a normal statistic, or of Student's t with ``df`` degrees of freedom."""
    from scipy.special import ndtr, stdtr

    z = np.asarray(z, dtype=np.float64)
    lower = z if alternative == "less" else -z if alternative == "greater" else -np.abs(z)
    tail: Floats = ndtr(lower) if df is None else stdtr(df, lower)
    return 2 * tail if alternative == "two-sided" else tail


class Null(NamedTuple):
    """That the effect is ``value``, on its endpoint's scale; one-sided, that it is no better.

    ``sign`` is 1 if a larger effect is the better one, and -1 if a smaller.
    """

    value: float = 0.0
    sign: int = 1
    sided: int = 1

    @property
    def alternative(self) -> Alternative:
        """The alternative hypothesis for the effect, in SciPy's words."""
        return "two-sided" if self.sided == 2 else "greater" if self.sign > 0 else "less"

    def benefit(self, effect: float) -> float:
        """How far an effect lies on the better side of the null; negative on the worse."""
        return (effect - self.value) * self.sign


class Effect(NamedTuple):
    """The arm against its control, with an unadjusted 95% interval; None where data give none."""

    estimate: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None


class Test(ABC):
    """A test states its own properties, and each default is the cautious one.

    ``name`` is stored. ``r_check`` is the p-value as an R expression of one decision ``d``, which
    may call what ``r_helpers`` defines. It must state the formula afresh, or it is no check.
    """

    name: str
    title: str
    r_check: str
    r_helpers = ""
    variant = ""  # a title that tells it from another test of its name
    details = ""  # sentences for a report's methods
    # An "assumed" p-value is not exact, but the guarantees take it as valid.
    validity: Literal["exact", "assumed", "approximate"] = "approximate"
    computed = True  # from the outcomes
    discrete = False
    pools = False  # it reads only the pooled groups, and not their cohorts
    takes_sigma = False  # a known SD, which makes its statistic exactly normal
    takes_margin = False  # a null other than no effect
    searched = False  # its p-value is found by search, to 1e-7
    fewest = 1  # patients in a group
    limit: int | None = None  # the most patients that it takes in the two groups together

    @abstractmethod
    def p_value(self, method: "Method", arm: Sample, control: Sample) -> float: ...

    def effect(self, method: "Method", arm: Sample, control: Sample) -> Effect:
        """The estimate that goes with the p-value."""
        return method.endpoint.effect(method, arm.pooled, control.pooled)

    def cautions(self, arm: Sample, control: Sample) -> list[str]:
        """Why its p-value may be inexact on these data, or which test takes its place.

        It refuses data that it cannot take.
        """
        return []

    def contradictions(self, method: "Method", arm: Sample, control: Sample) -> list[str]:
        """The design's assumptions that these data contradict. Each voids the guarantee."""
        return []

    def setting(self, sided: int) -> Setting:
        """What a proof may assume of such tests, where they share a control."""
        dependence: Dependence = "unknown"
        if self.computed and sided == 1:
            dependence = "positive" if self.takes_sigma else "positive in the limit"
        return Setting(dependence, exact=self.validity != "approximate", discrete=self.discrete)

    def at_size(self, n: int, control_n: int) -> Self:
        """The test that is run on groups of these sizes: past its ``limit``, another."""
        return self

    def check_size(self, n: int, control_n: int) -> None:  # noqa: B027
        """Refuse a design whose groups are past its ``limit``."""

    @property
    def label(self) -> str:
        """Its title in a list."""
        return self.variant or self.title


class _Supplied(Test):
    name, title = "supplied", "supplied p-value"
    r_check = "d$p_value  # from the statistician's own model, so taken as given"
    validity, computed, pools, takes_margin = "assumed", False, True, True

    def p_value(self, method: "Method", arm: Sample, control: Sample) -> float:
        raise TrialError("A supplied p-value cannot be computed from outcomes.")


class _Untested(Test):
    name, title = "none", "no test"
    r_check = "1  # the arm was stopped"
    validity, computed = "exact", False

    def p_value(self, method: "Method", arm: Sample, control: Sample) -> float:
        return 1.0


# Stands where the statistician's own analysis takes the place of a test. Every endpoint has it.
SUPPLIED: Test = _Supplied()
# Stands in the record of an arm that was stopped. No design can name it.
UNTESTED: Test = _Untested()


@dataclass(frozen=True, kw_only=True)
class Method:
    """A checked choice of test, made by `Endpoint.method`. ``better`` is None without outcomes."""

    endpoint: "Endpoint"
    test: Test
    better: str | None
    null: Null
    sigma: float | None = None

    def __post_init__(self) -> None:
        if self.null.value != self.endpoint.scale.neutral and not self.test.takes_margin:
            raise TrialError(f"{self.title} takes no margin.")

    @property
    def title(self) -> str:
        title = self.test.title
        return title if self.sigma is None else f"{title} with a known SD of {self.sigma:g}"

    @property
    def settings(self) -> dict[str, Any]:
        """As a design stores it."""
        named = {"endpoint": self.endpoint.name, "test": self.test.name, "better": self.better}
        return named | {"sided": self.null.sided, "sigma": self.sigma}

    def compare(self, arm: Sample, control: Sample) -> tuple[Test, float, Effect]:
        """The test that is run at these sizes, its p-value and its estimate."""
        self.test.cautions(arm, control)
        test = self.test.at_size(arm.pooled.n, control.pooled.n)
        return test, test.p_value(self, arm, control), test.effect(self, arm, control)
