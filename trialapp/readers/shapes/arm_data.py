"""What a file of any shape says of one arm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from trialapp.endpoints import Cohort, Estimate, MissingOn, Patients


@dataclass(frozen=True)
class ArmData:
    """One arm's or control's part of a file, which begins at the position ``row``.

    ``dates`` has those of opened, closed and analysis that are given. ``p_value`` is text for one
    given as "<p". It has its ``patients`` only where a design wants them as rows. ``fraction`` is
    that of its supplied result, and ``plan`` has the size that the user gives a new arm.
    """

    name: str
    cohorts: tuple[Cohort, ...] = ()
    missing: int = 0
    missing_on: MissingOn = ()
    comparator: tuple[Cohort, ...] = ()
    dates: Mapping[str, date] = field(default_factory=dict)
    p_value: float | str | None = None
    direction: str | None = None
    batch: str | None = None
    lag: int | None = None
    row: int = 0
    estimate: Estimate | None = None
    patients: Patients | None = None
    eligible: str | None = None
    fraction: float | None = None
    plan: Mapping[str, int] = field(default_factory=dict)

    @property
    def supplied(self) -> bool:
        return self.p_value is not None or self.estimate is not None


def given_p(p: float, below: bool) -> float | str:
    """A p-value as a trial takes it."""
    return f"<{p!r}" if below else p
