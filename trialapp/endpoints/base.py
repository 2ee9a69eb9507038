"""What every endpoint offers. docs/development.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from trialapp import checks, figures
from trialapp.endpoints.groups import Cohort, Group, Sample
from trialapp.endpoints.method import SUPPLIED, Effect, Method, Null, Test
from trialapp.endpoints.simulation import Outcomes
from trialapp.errors import TrialError

if TYPE_CHECKING:
    from trialapp.endpoints.power import Assumptions

# The kinds of outcome that a patient's row can hold.
EVENTS, MEASUREMENTS = "events", "measurements"


class Field(NamedTuple):
    """A figure that is kept of each group beside n.

    Its ``name`` is a keyword of `record_outcomes`, a column of the decisions and a role in a file.
    In ``help``, {} stands for the design's outcome.
    """

    name: str
    label: str
    help: str = ""


class Scale(NamedTuple):
    """How an effect is measured. It is ``neutral`` where the arm and its control are alike.

    In ``title``, {} stands for what is measured. Readers see it times ``factor``, as ``written``.
    """

    name: str = "Difference"
    title: str = "Difference in {} (arm minus control)"
    neutral: float = 0
    factor: float = 1
    written: Callable[[float], str] = figures.measure
    interval: str = ""  # whose method, if it is not the test's own


class Endpoint(ABC):
    """One kind of outcome: its data and how they pool, its tests, its effect and its words.

    ``name`` is stored, and ``title`` is offered in forms. ``holds`` says what its data are. The
    first of its ``tests`` is the default. ``r_gain`` is an R expression of the decisions' columns
    that is positive where the effect is above neutral.
    """

    name: str
    title: str
    holds: str
    fields: tuple[Field, ...]
    tests: tuple[Test, ...]
    r_gain: str
    scale = Scale()
    # The words for ``better``, each with the sign of a better effect.
    directions: ClassVar[Mapping[str, int]] = {"higher": 1, "lower": -1}
    quantity = "value"  # as in "A higher value"
    example = ""  # of an outcome
    simulated: type[Outcomes] | None = None

    @abstractmethod
    def checked(self, n: int, values: Mapping[str, Any], from_patients: bool) -> dict[str, Any]:
        """The fields' values for ``n`` patients, which were typed unless ``from_patients``."""

    @abstractmethod
    def effect(self, method: Method, arm: Group, control: Group) -> Effect:
        """The crude estimate, which a test may replace by its own."""

    @abstractmethod
    def describe(self, group: Group) -> str:
        """A group's data, as "9/20 (45.0%)"."""

    @abstractmethod
    def measured(self, outcome: str | None) -> str:
        """What is compared, as "rate of death by day 28"."""

    def contrast(self, arm: Group, control: Group) -> str:
        """Both groups in a few words, for a sentence."""
        return f"{self.describe(arm)} against {self.describe(control)}"

    def advise_test(self, arm_size: int | None, control_size: int | None) -> tuple[str, str] | None:
        """The test to suggest for groups of these sizes and why, if sizes bear on the choice."""
        return None

    def assumptions(self) -> "type[Assumptions] | None":
        """Its power calculation, if it has one. That may load a compiler, so it is a call."""
        return None

    def combine(self, groups: Sequence[Group]) -> Group:
        """One or more groups as one, in whatever order they come. Totals are added."""
        return Group.of(**{name: sum(group[name] for group in groups) for name in self.columns})

    def remainder(self, whole: Group, part: Group) -> Group | None:
        """The group that combines with ``part`` to give ``whole``, if there can be one."""
        try:
            rest = {name: whole[name] - part[name] for name in self.columns}
            return self.combine([self.cohort(rest, from_patients=True)])
        except TrialError:
            return None

    def same(self, one: Group, other: Group) -> bool:
        """Whether two groups are equal but for the rounding of `combine` and `remainder`."""
        return one == other

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of a group's figures; none for a trial without outcomes."""
        return ("n", *(field.name for field in self.fields)) if self.fields else ()

    @property
    def titles(self) -> dict[str, str]:
        """Of the tests that a design can name."""
        return {test.name: test.title for test in (*self.tests, SUPPLIED)}

    def cohort(self, given: Mapping[str, Any], *, from_patients: bool = False) -> Cohort:
        """Check one set of outcomes: the `columns`, and perhaps the day ``enrolled``."""
        if not self.fields:
            raise TrialError("This trial holds p-values alone, and no outcomes. Supply a p-value.")
        values = dict(given)
        size = checks.whole("n", values.pop("n", None), least=1)
        day = checks.optional_date("The enrolment date", values.pop("enrolled", None))
        own = {field.name: values.pop(field.name, None) for field in self.fields}
        if foreign := [name for name, value in values.items() if value is not None]:
            wanted, others = figures.series(self.columns), " or ".join(foreign)
            raise TrialError(f"The endpoint is {self.name}: give {wanted}, not {others}.")
        return Cohort.of(n=size, enrolled=day, **self.checked(size, own, from_patients))

    def pool(self, groups: Sequence[Group]) -> Group | None:
        return self.combine(groups) if groups else None

    def sample(self, cohorts: Sequence[Cohort]) -> Sample:
        return Sample(tuple(cohorts), self.combine(cohorts))

    def test(self, name: object = None, *, sigma: bool = False) -> Test:
        """The test with this name, or the default. Two may share a name if one takes ``sigma``."""
        if name is not None:
            checks.choice(f"The {self.name} test", name, self.titles)
        named = [test for test in (*self.tests, SUPPLIED) if name in (None, test.name)]
        return next((test for test in named if test.takes_sigma == sigma), named[0])

    def method(
        self, *, better: object, test: object = None, sided: object = None, sigma: object = None
    ) -> Method:
        """Check the settings of a comparison. None means the default; ``better`` has none."""
        if self.fields and better is None:
            words = " or ".join(self.directions)
            raise TrialError(
                f"Say whether {words} outcomes are better (better: {words}). There is no "
                "default, since a wrong guess would graduate a harmful arm."
            )
        word = None if better is None else checks.choice("better", better, self.directions)
        known = None if sigma is None else checks.number("sigma", sigma, above=1e-100, below=1e100)
        chosen = self.test(test, sigma=bool(known))
        if known and not chosen.takes_sigma:
            raise TrialError(
                f"sigma is {known:g}, but only the z-test of a normal endpoint uses a known SD. "
                "Leave sigma out, or choose that test."
            )
        sides = 1 if sided is None else checks.choice("sided", sided, (1, 2))
        null = Null(self.scale.neutral, self.directions[word] if word else 1, sides)
        word = word if self.fields else None
        return Method(endpoint=self, test=chosen, better=word, null=null, sigma=known)
