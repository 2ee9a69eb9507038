"""How an arm is compared with its control: the endpoint, the test and its direction."""

from dataclasses import dataclass
from typing import Literal

from trialapp import checks
from trialapp.errors import TrialError

Alternative = Literal["greater", "less", "two-sided"]

SUPPLIED = "supplied"
# The tests for each endpoint. A trial whose endpoint is "supplied" holds p-values alone.
TESTS = {
    "binomial": {
        "fisher": "Fisher's exact test",
        "boschloo": "Boschloo's exact test",
        "z": "z-test of two rates",
        SUPPLIED: "supplied p-value",
    },
    "normal": {"t": "Welch's t-test", "z": "z-test of two means", SUPPLIED: "supplied p-value"},
    SUPPLIED: {SUPPLIED: "supplied p-value"},
}
DIRECTIONS = ("higher", "lower")

# Boschloo's test weighs every possible table, so its cost grows with the product of the sizes.
BOSCHLOO_LIMIT = 1000
_SMALL_ARM = 100


@dataclass(frozen=True, kw_only=True)
class Method:
    """A checked choice of test. ``better`` is None only where there are no outcomes."""

    endpoint: str
    test: str
    better: str | None
    sided: int = 1
    sigma: float | None = None

    @property
    def alternative(self) -> Alternative:
        """The alternative hypothesis for arm minus control, in SciPy's words."""
        if self.sided == 2:
            return "two-sided"
        return "greater" if self.better == "higher" else "less"

    @property
    def title(self) -> str:
        title = TESTS[self.endpoint][self.test]
        return title if self.sigma is None else f"{title} with a known SD of {self.sigma:g}"


def make_method(
    endpoint: object,
    *,
    better: object,
    test: object = None,
    sided: object = None,
    sigma: object = None,
) -> Method:
    """Check the settings of a comparison. None means the default; ``better`` has none."""
    kind = checks.choice("endpoint", endpoint, TESTS)
    if kind != SUPPLIED and better is None:
        raise TrialError(
            "Say whether higher or lower outcomes are better (better: higher or lower). There is "
            "no default, since a wrong guess would graduate a harmful arm."
        )
    direction = None if better is None else checks.choice("better", better, DIRECTIONS)
    known = None if sigma is None else checks.number("sigma", sigma, above=1e-100, below=1e100)
    default = "z" if kind == "normal" and known else next(iter(TESTS[kind]))
    name = default if test is None else checks.choice(f"The {kind} test", test, TESTS[kind])
    if known and (kind, name) != ("normal", "z"):
        raise TrialError(
            f"sigma is {known:g}, but only the z-test of a normal endpoint uses a known SD. "
            "Leave sigma out, or choose that test."
        )
    return Method(
        endpoint=kind,
        test=name,
        better=None if kind == SUPPLIED else direction,
        sided=1 if sided is None else checks.choice("sided", sided, (1, 2)),
        sigma=known,
    )


def check_size(test: str, n: int, control_n: int) -> None:
    """Refuse a test for groups that are too large for it."""
    if test == "boschloo" and n + control_n > BOSCHLOO_LIMIT:
        raise TrialError(
            f"Boschloo's test takes at most {BOSCHLOO_LIMIT:,} patients in an arm and its control "
            f"together; here they are {n:,} and {control_n:,}. Choose Fisher's test, which at "
            "this size has nearly the same power."
        )


def advise_test(arm_size: int | None, control_size: int | None) -> tuple[str, str]:
    """The test to suggest for a binary outcome and groups of these sizes, and why."""
    gain = "keeps the error rate as Fisher's does, and finds more effective arms"
    if arm_size is None:
        return "fisher", (
            f"For arms of up to {_SMALL_ARM} patients choose Boschloo's test: it {gain}. "
            "For larger arms keep Fisher's."
        )
    if arm_size <= _SMALL_ARM and arm_size + (control_size or 1) <= BOSCHLOO_LIMIT:
        return "boschloo", f"With arms this small choose Boschloo's test: it {gain}."
    return "fisher", "With groups this large Fisher's test loses little, so it is the one to use."
