"""Every procedure on one long stream of p-values, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Flags, Floats, Ints
from trialapp.errors import TrialError
from trialapp.importing.file_decisions import decide_stream
from trialapp.online import HINDSIGHT, PROCEDURES, Rule, hindsight, make_rule
from trialapp.online.result import OnlineResult, still_waiting
from trialapp.readers import Stream
from trialapp.spreadsheet import csv_blocks, csv_file

STRETCHES = 200


class Thinned(NamedTuple):
    """Levels by stretches of the stream: where each is centred, its median and its extremes."""

    orders: Floats
    median: Floats
    lowest: Floats
    highest: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One procedure's decisions, and enough of its levels to draw them. ``so_far`` has evenly
    spaced tests, and the number of discoveries once each had been made."""

    rule: Rule
    label: str
    rejected: Flags
    levels: Thinned
    so_far: tuple[Ints, Ints]

    @property
    def discoveries(self) -> int:
        return int(self.rejected.sum())


@dataclass(frozen=True, eq=False)
class SideBySide:
    """``runs`` begins with the ``chosen`` rule's. ``unsettled`` says why a rule has no run."""

    stream: Stream
    chosen: Rule
    result: OnlineResult
    warnings: list[str]
    runs: dict[Rule, Run]
    unsettled: dict[Rule, str]
    hindsight: dict[str, int]

    def decisions_csv(self) -> bytes:
        """The chosen procedure's level and decision for each test, as things stand."""
        result = self.result
        columns = {"level": result.levels, "rejected": result.rejected}
        if result.waits:
            when = np.array(result.rejected_at, dtype=object)
            columns |= {"rejected_at": when, "waits": still_waiting(result)}
        return self._csv(columns)

    def every_decision_csv(self) -> bytes:
        """A column of decisions for each online procedure; 1 is a discovery."""
        return self._csv({run.label: run.rejected.view(np.int8) for run in self.runs.values()})

    def _csv(self, results: dict[str, np.ndarray]) -> bytes:
        stream = self.stream
        columns = map(_values, (stream.rows, stream.p_values, *results.values()))
        rows = zip(range(1, len(stream.labels) + 1), stream.labels, *columns, strict=True)
        return csv_file(csv_blocks(("order", "id", "row", "p_value", *results), rows))


def _values(column: np.ndarray) -> Iterator[object]:
    """As Python's own numbers, made a few at a time."""
    for start in range(0, len(column), 10_000):
        yield from column[start : start + 10_000].tolist()


def usual_rules(name: str, chosen: Rule) -> Iterator[Rule]:
    """A procedure at its defaults and the chosen alpha: unbounded, then with the chosen N."""
    yield make_rule(name, alpha=chosen.alpha)
    if chosen.bound is not None:
        yield make_rule(name, alpha=chosen.alpha, bound=chosen.bound)


def side_by_side(stream: Stream, chosen: Rule) -> SideBySide:
    """Refuses what the chosen rule cannot decide. N is never taken from the stream's length."""
    result, warnings = decide_stream(stream, chosen)
    others = [rule for name in PROCEDURES for rule in usual_rules(name, chosen)]
    runs, unsettled = {chosen: _run(chosen, result, own_settings=chosen not in others)}, {}
    for rule in (rule for rule in others if rule != chosen):
        try:
            runs[rule] = _run(rule, decide_stream(stream, rule)[0])
        except TrialError as error:
            unsettled[rule] = str(error)
    offline = {
        n: int(hindsight.step_up(n, stream.p_values, chosen.alpha)[1].sum()) for n in HINDSIGHT
    }
    return SideBySide(stream, chosen, result, warnings, runs, unsettled, offline)


def thinned(levels: Floats) -> Thinned:
    """Taking every k-th level instead would lose the peaks that follow discoveries."""
    stretches = np.array_split(levels, min(len(levels), STRETCHES))
    sizes = np.array(list(map(len, stretches)))
    summaries = (np.array(list(map(f, stretches))) for f in (np.median, np.min, np.max))
    return Thinned(np.cumsum(sizes) - (sizes - 1) / 2, *summaries)


def _run(rule: Rule, result: OnlineResult, *, own_settings: bool = False) -> Run:
    details = [f"N = {rule.bound}"] * (rule.bound is not None) + ["your settings"] * own_settings
    return Run(
        rule=rule,
        label=rule.entry.title + (f" ({', '.join(details)})" if details else ""),
        rejected=result.rejected,
        levels=thinned(result.levels),
        so_far=_so_far(result),
    )


def _so_far(result: OnlineResult) -> tuple[Ints, Ints]:
    """A test that waited counts from the test that lifted it."""
    orders = np.unique(np.linspace(1, len(result.rejected), STRETCHES).round().astype(np.int64))
    when = np.flatnonzero(result.rejected) + 1
    if result.waits and result.ended_by is not None:
        when = np.sort(result.ended_by[result.rejected])
    return orders, np.searchsorted(when, orders, side="right")
