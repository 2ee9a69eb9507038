"""What a simulation found: each measure with its Monte Carlo standard error."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from trialapp.arrays import Floats
from trialapp.simulation.contenders import Contender
from trialapp.simulation.scenario import Scenario
from trialapp.spreadsheet import csv_text

if TYPE_CHECKING:
    import pandas as pd


class Measure(NamedTuple):
    title: str
    meaning: str


MEASURES = {
    "fdr": Measure("FDR", "False discovery rate: the average share of discoveries that are false."),
    "fwer": Measure("FWER", "Familywise error rate: the chance of even one false discovery."),
    "power": Measure("Power", "The average share of the effective arms that are found."),
    "fdx": Measure(
        "FDX", "False discovery exceedance: the chance that the false share reaches a threshold."
    ),
    "discoveries": Measure("Discoveries", "The average number, true and false together."),
    "patients": Measure("Patients", "The average number in an arm, by the time that it ends."),
}
ERROR_RATES = ("fdr", "fwer", "fdx")
DIGITS = {"discoveries": 2, "patients": 1}  # of the measures that are counts
COLUMNS = (
    "effective_share",
    "procedure",
    *(name + end for name in MEASURES for end in ("", "_se")),
)


class Estimate(NamedTuple):
    """A mean over simulated trials and its standard error."""

    value: float
    se: float

    @property
    def percent(self) -> str:
        """As "50.62% ± 0.03"."""
        return f"{self.value:.2%} ± {100 * self.se:.2f}"

    def shown(self, measure: str) -> str:
        digits = DIGITS.get(measure)
        return f"{self.value:.{digits}f} ± {self.se:.{digits}f}" if digits else self.percent


@dataclass(frozen=True)
class Row:
    """One share and procedure. Power has no estimate where no trial had an effective arm.

    ``estimates`` follow the advice on futility. That never binds, so ``claimed`` has the error
    rates of the same trials with the advice ignored.
    """

    share: float | None
    contender: Contender
    estimates: dict[str, Estimate]
    claimed: dict[str, Estimate]

    @property
    def error(self) -> Estimate:
        """The error rate that the procedure is judged by."""
        return self.claimed[self.contender.error_rate.lower()]

    def cells(self) -> list[str | float | None]:
        """In the order of `COLUMNS`."""
        numbers = (x for name in MEASURES for x in self.estimates.get(name, (None, None)))
        return [self.share, self.contender.label, *numbers]

    def shown(self, name: str) -> str:
        """One measure, for reading."""
        if name not in self.estimates:
            return "-"
        return self.estimates[name].shown(name)


@dataclass(frozen=True)
class Results:
    scenario: Scenario
    rows: tuple[Row, ...]

    @classmethod
    def from_sums(cls, scenario: Scenario, sums: Floats) -> "Results":
        """``sums`` is by share, procedure, run and measure: the trials, their sum and their
        squares. With advice on futility, a second run ignores it."""
        rows = (
            _row(share, contender, *map(_estimates, sums[i, j, [0, -1]]))
            for i, share in enumerate(scenario.model.shares)
            for j, contender in enumerate(scenario.contenders)
        )
        return cls(scenario, tuple(rows))

    @property
    def measures(self) -> list[str]:
        """Those worth showing. Without looks every arm has all its patients."""
        return [name for name in MEASURES if name != "patients" or self.scenario.model.looks]

    def of(self, label: str) -> list[Row]:
        """A procedure's rows, by rising share."""
        rows = (row for row in self.rows if row.contender.label == label)
        return sorted(rows, key=lambda row: row.share or 0)

    def to_csv(self) -> str:
        return csv_text(COLUMNS, (row.cells() for row in self.rows))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame([row.cells() for row in self.rows], columns=list(COLUMNS))
        return frame.astype({name: float for name in COLUMNS if name != "procedure"})


def _row(
    share: float | None, who: Contender, followed: dict[str, Estimate], ignored: dict[str, Estimate]
) -> Row:
    return Row(share, who, followed, followed | {name: ignored[name] for name in ERROR_RATES})


def _estimates(sums: Floats) -> dict[str, Estimate]:
    found = {}
    for name, (trials, total, squares) in zip(MEASURES, sums.tolist(), strict=True):
        if trials:
            mean = total / trials
            variance = max(0.0, squares - total * mean) / max(1, trials - 1)
            found[name] = Estimate(mean, math.sqrt(variance / trials))
    return found
