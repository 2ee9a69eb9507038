"""The outcomes of a group of patients. These classes are part of the stored format."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Self

from trialapp.endpoints.patients import Patients

# For the days on which patients with no outcome enrolled, in order: the day, and how many did.
MissingOn = tuple[tuple[date, int], ...]
COMMON = ("n", "events", "mean", "sd")
# From this size on, a group's mean is taken as near enough normal.
FEW_PATIENTS = 100


@dataclass(frozen=True)
class Group:
    """``n`` patients, and the figures that their endpoint keeps: read one as ``group[name]``.

    Every ledger has the `COMMON` ones. Any others are in ``more``, which is stored only if used.
    """

    n: int
    events: int | None = None
    mean: float | None = None
    sd: float | None = None
    more: dict[str, int | float] | None = field(
        default=None, kw_only=True, metadata={"exclude_if": lambda more: not more}
    )

    @classmethod
    def of(cls, **values: Any) -> Self:
        """From any endpoint's figures, by name."""
        own = {name: values.pop(name) for name in (*COMMON, "enrolled") if name in values}
        return cls(**own, more=values or None)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in COMMON else (self.more or {})[name]


@dataclass(frozen=True)
class Cohort(Group):
    """A group enrolled on one day, or on days unknown.

    ``skewness`` is that of its patients' own measurements, unadjusted, where a file gave them. It
    serves only a warning, so cohorts are equal with it or without.
    """

    enrolled: date | None = None
    skewness: float | None = field(
        default=None, compare=False, repr=False, metadata={"exclude_if": lambda x: x is None}
    )


class Sample(NamedTuple):
    """One side of a comparison, as a test gets it: every cohort with its date, and their pool.
    A test that is ``on_rows`` gets the ``patients`` too, each with an outcome."""

    cohorts: tuple[Cohort, ...]
    pooled: Group
    patients: Patients | None = None


@dataclass(frozen=True)
class Curve:
    """The share ``free`` of the event from each of the ``times`` on, until the ``last`` known."""

    times: tuple[float, ...]
    free: tuple[float, ...]
    last: float
    at_risk: tuple[int, ...]
    median: float | None


@dataclass(frozen=True)
class Curves:
    """Both groups' Kaplan-Meier curves, with the numbers at risk at the times in ``marks``."""

    marks: tuple[float, ...]
    arm: Curve
    control: Curve
