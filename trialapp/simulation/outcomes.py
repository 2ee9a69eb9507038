"""Draws a platform's outcomes and tests each arm against its controls.

Everything here is turned so that higher is better, and an effect or a drift is an improvement.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import ClassVar

import numpy as np

from trialapp import checks
from trialapp.arrays import Floats, Ints
from trialapp.endpoints import p_values
from trialapp.endpoints.method import BOSCHLOO_LIMIT, TESTS, Alternative, check_size
from trialapp.errors import TrialError
from trialapp.simulation.keys import Keys
from trialapp.simulation.model import Analysis, PValues

# An exact test is looked up in a table with a cell for each result, one table a size of control.
MAX_FISHER_PATIENTS = 4_000
MAX_CELLS = {"fisher": 20_000_000, "boschloo": 500_000}

Edges = Ints | slice


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    """Who is enrolled when. The control comes in periods, cut wherever an arm opens or closes.

    ``edges`` counts the control patients at each cut, from 0, in one row or in a row a trial.
    ``windows`` says, for each policy on controls, at which edges each arm's controls start and end.
    """

    edges: Floats
    windows: dict[str, tuple[Edges, Edges]]
    arm_size: Floats
    period_drift: Floats | float = 0.0
    arm_drift: Floats | float = 0.0

    def within(self, running: Floats, controls: str) -> Floats:
        """From a running total at each edge, the total over each arm's controls."""
        start, end = self.windows[controls]
        return running[:, end] - running[:, start]


def _running(by_period: Floats) -> Floats:
    running = np.zeros((len(by_period), by_period.shape[1] + 1))
    np.cumsum(by_period, axis=1, out=running[:, 1:])
    return running


class Normal:
    """A normal outcome with the same SD in every group, drawn in units of that SD."""

    ENDPOINT = "normal"
    KEY = "sigma"
    TITLES: ClassVar = {
        "z": "z-test with a known SD",
        "t": TESTS["normal"]["t"],
        "z-estimated": "z-test on sample SDs",
    }
    LIBERAL = "z-estimated"

    def __init__(self, keys: Keys, better: str, side: Alternative) -> None:
        self.sigma = checks.number("sigma", keys.get("sigma"), least=1e-50, most=1e50)
        self.side = side

    def check_change(self, label: str, change: float) -> None:
        checks.number(label, change, least=-1e6 * self.sigma, most=1e6 * self.sigma)

    def check_sizes(self, test: str, arm_size: int, control_sizes: Sequence[int]) -> None:
        if test != "z" and min(arm_size, *control_sizes) < 2:
            raise TrialError(f"test is {test!r}, which needs at least 2 patients in each group.")

    def draw(
        self,
        rng: np.random.Generator,
        shape: tuple[int, int],
        plan: Enrolment,
        effects: Iterable[Floats | float],
        analyses: Sequence[Analysis],
    ) -> PValues:
        counts, n = np.diff(plan.edges), np.maximum(plan.arm_size, 1)
        sums = np.sqrt(counts) * rng.standard_normal((shape[0], counts.shape[1]))
        sums += counts * (plan.period_drift / self.sigma)
        means = rng.standard_normal(shape) / np.sqrt(n) + plan.arm_drift / self.sigma
        running = _running(sums)
        if any(test != "z" for test, _ in analyses):  # drawn last, so as to move no other number
            variance = 2 * rng.standard_gamma((n - 1) / 2, shape) / np.maximum(n - 1, 1)
            inside = 2 * rng.standard_gamma(np.maximum(counts - 1, 0) / 2, sums.shape)
            squares = _running(inside + sums**2 / np.maximum(counts, 1))
        found = {}
        for analysis in analyses:
            test, controls = analysis
            m = plan.within(plan.edges, controls)
            control_mean, df = plan.within(running, controls) / m, None
            if test == "z":
                error = np.sqrt(1 / n + 1 / m)
            else:
                spread = np.maximum(plan.within(squares, controls) - m * control_mean**2, 1e-300)
                control_variance = spread / (m - 1)
                error = np.sqrt(variance / n + control_variance / m)
                if test == "t":
                    sds = np.sqrt(variance), np.sqrt(control_variance)
                    df = p_values.welch_df(np.maximum(n, 2), sds[0], m, sds[1])
            gap = means - control_mean
            found[analysis] = [
                p_values.from_statistic((gap + effect / self.sigma) / error, self.side, df)
                for effect in effects
            ]
            for p in found[analysis]:  # an arm that lost too many patients cannot be tested
                np.copyto(p, 1.0, where=plan.arm_size < (1 if test == "z" else 2))
        return found


class Binomial:
    """A binary outcome. ``rate`` is the control's chance of the better result."""

    ENDPOINT = "binomial"
    KEY = "control_rate"
    TITLES: ClassVar = {test: TESTS["binomial"][test] for test in ("fisher", "boschloo", "z")}
    LIBERAL = "z"

    def __init__(self, keys: Keys, better: str, side: Alternative) -> None:
        given = checks.number("control_rate", keys.get("control_rate"), least=0, most=1)
        self.higher, self.side = better == "higher", side
        self.rate = given if self.higher else 1 - given
        self._tables: dict[tuple[str, int, int], Floats] = {}
        self._lock = Lock()

    def check_change(self, label: str, change: float) -> None:
        rate = round(self.rate + change, 12)
        if not 0 <= rate <= 1:
            raise TrialError(
                f"{label} is {change:g}, which takes the rate to "
                f"{rate if self.higher else 1 - rate:g}; a rate must stay from 0 to 1."
            )

    def check_sizes(self, test: str, arm_size: int, control_sizes: Sequence[int]) -> None:
        if test == "z":
            return
        check_size(test, arm_size, min(control_sizes))
        remedy = 'Use test = "z", which at this size gives nearly the same results.'
        if (largest := arm_size + max(control_sizes)) > MAX_FISHER_PATIENTS:
            raise TrialError(
                f"test is {test!r}, which is simulated for at most {MAX_FISHER_PATIENTS:,} "
                f"patients in an arm and its control together; here they are {largest:,}. {remedy}"
            )
        for kind, most in MAX_CELLS.items():
            sizes = {m for m in control_sizes if _as_live(test, arm_size, m) == kind}
            if (cells := sum((arm_size + 1) * (m + 1) for m in sizes)) > most:
                raise TrialError(
                    f"test is {test!r}, whose tables for these {len(sizes):,} sizes of control "
                    f"have {cells:,} cells; they may have at most {most:,}. {remedy}"
                )

    def draw(
        self,
        rng: np.random.Generator,
        shape: tuple[int, int],
        plan: Enrolment,
        effects: Iterable[Floats | float],
        analyses: Sequence[Analysis],
    ) -> PValues:
        counts, n = np.diff(plan.edges).astype(np.int64), int(plan.arm_size)

        def events(size: Ints | int, change: Floats | float, columns: int) -> Ints:
            rate = np.clip(self.rate + change, 0, 1)  # it can be out by rounding alone
            return rng.binomial(size, rate, (shape[0], columns))

        running = _running(events(counts, plan.period_drift, counts.shape[1]).astype(np.float64))
        arms = [events(n, plan.arm_drift + effect, shape[1]) for effect in effects]
        found = {}
        for analysis in analyses:
            m, y = (
                plan.within(totals, analysis.controls).astype(np.int64)
                for totals in (plan.edges, running)
            )
            found[analysis] = [self._test(analysis.test, n, x, m[0], y) for x in arms]
        return found

    def _test(self, test: str, n: int, x: Ints, sizes: Ints, y: Ints) -> Floats:
        if test == "z":
            return p_values.score_test(n, x, sizes, y, self.side)
        p = np.empty(x.shape)
        for arm, m in enumerate(sizes.tolist()):
            key = (_as_live(test, n, m), n, m)
            with self._lock:
                if key not in self._tables:
                    self._tables[key] = p_values.table(*key, self.side)
            p[:, arm] = self._tables[key][x[:, arm], y[:, arm]]
        return p


def _as_live(test: str, n: int, control_n: int) -> str:
    """A live decision turns to Fisher's test once the control has outgrown Boschloo's."""
    return "fisher" if n + control_n > BOSCHLOO_LIMIT else test


OUTCOMES: dict[str, type[Binomial | Normal]] = {"binomial": Binomial, "normal": Normal}
