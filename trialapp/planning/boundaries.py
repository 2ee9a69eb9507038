"""What each planned analysis of an arm must show. It rests on the plan alone, so it is open."""

import math
from typing import NamedTuple

from trialapp import figures
from trialapp.endpoints.power import Assumptions
from trialapp.online.looks import Looks, z_of
from trialapp.wording.sequential import share

KEEP_TO_THE_PLAN = (
    "Never change an arm's size or the date of an analysis because of what a look showed. The "
    "error rate holds only if the timing does not follow the results."
)


class Boundary(NamedTuple):
    """Analysis ``number``, from 1. A one-sided p-value above its ``threshold`` advises futility."""

    number: int
    fraction: float
    level: float
    z: float
    threshold: float
    sided: int

    @property
    def name(self) -> str:
        if self.fraction == 1:
            return "Final analysis"
        return f"Look {self.number}, at {share(self.fraction)}"

    def cells(self, looks: Looks, *, z: bool = False) -> dict[str, str]:
        """By column, what it takes to stop there."""
        cells = {"Needs p at most": figures.probability(self.level)}
        if z:
            cells["Needs z at least"] = f"{self.z:.3f}" if math.isfinite(self.z) else "none will do"
        if any(threshold < 1 for threshold in looks.futility):
            advised = f"{self.threshold:g}" if self.threshold < 1 else ""
            cells[f"Futility advised above {'one-sided ' * (self.sided == 2)}p"] = advised
        return cells

    def effect(self, given: Assumptions, n: int) -> str:
        """The result that graduates an arm there, if it is planned to have ``n`` patients."""
        alone, patients = given.at(n, self.fraction)
        said = alone.edge(patients, self.level) if self.level > 0 else "no result"
        return said[0].upper() + said[1:]


def planned(looks: Looks, sided: int, arm_level: float) -> list[Boundary]:
    """Were this the arm level at every analysis, and each made exactly where it is planned."""
    pairs = zip(looks.fractions, looks.path(sided=sided).levels(arm_level), strict=True)
    return [
        Boundary(number, t, level, z_of(level / sided), looks.threshold(t) if t < 1 else 1.0, sided)
        for number, (t, level) in enumerate(pairs, 1)
    ]


def before_saving(
    looks: Looks, sided: int, arm_level: float, size: int | None, given: Assumptions | None, n: int
) -> list[dict[str, str]]:
    """A row for each analysis of a design. Without assumptions, z stands in for the effect."""
    rows = []
    for found in planned(looks, sided, arm_level):
        row = {"Analysis": found.name}
        if size and given:
            row[unit(given).capitalize()] = f"{round(found.fraction * size):,}"
        row |= found.cells(looks, z=True)
        rows.append(row | ({"Effect needed": found.effect(given, n)} if given else {}))
    return rows


def unit(given: Assumptions) -> str:
    return "events" if given.method.endpoint.counts_events else "patients"
