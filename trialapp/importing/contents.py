"""A table of any shape as the contents of a trial: its controls, and its arms in their order."""

from dataclasses import dataclass, replace

from trialapp import checks
from trialapp.endpoints import NO_OUTCOMES, Endpoint
from trialapp.errors import TrialError
from trialapp.importing import earlier_files
from trialapp.importing.controls import set_controls_apart
from trialapp.readers import (
    ArmData,
    Fields,
    Reading,
    Rows,
    Suspicion,
    Table,
    given_p,
    listed,
    stream_of,
)
from trialapp.readers.plausibility import labels
from trialapp.readers.roles import ARMS, PATIENTS
from trialapp.readers.shapes import arms, patients
from trialapp.readers.values.dates import as_date
from trialapp.trial import State


@dataclass(frozen=True, kw_only=True)
class Contents:
    """``arms`` are in the order of testing. ``named`` is false for a bare list of p-values."""

    name: str
    sha256: str
    title: str
    endpoint: Endpoint
    controls: list[ArmData]
    arms: list[ArmData]
    reading: Reading
    remembered: earlier_files.Stored
    warnings: list[str]
    notes: list[str]
    suspicions: list[Suspicion]
    rows: Rows
    named: bool = True
    lag_problem: str | None = None


def read_contents(table: Table, reading: Reading, state: State | None = None) -> Contents:
    """Read a table for the trial in ``state``, or for a new one. Raises `Question` if unclear."""
    if state and state.design.has_outcomes:
        reading = replace(reading, endpoint=reading.endpoint or state.design.endpoint)
    return contents_of(Fields(table, reading), state)


def contents_of(fields: Fields, state: State | None = None) -> Contents:
    if fields.layout.shape == PATIENTS:
        endpoint, groups = patients.read(fields)
        controls, tested = set_controls_apart(fields, groups, state)
        return _contents(fields, endpoint, controls, patients.in_order(fields, groups, tested))
    if fields.layout.shape != ARMS:
        return _of_p_values(fields)
    endpoint, groups = arms.read(fields)
    controls, tested = set_controls_apart(fields, groups, state)
    ordered = arms.in_order(fields, tested)
    bare = (arm.name for arm in tested if arm.p_value is None)
    if "p_value" in fields and (computed := [n for n in bare if not _has_p_value(state, n)]):
        fields.warnings.append(
            f"There is no p-value for {listed(computed)}, so the design's test is run on the "
            "outcomes."
        )
    return _contents(fields, endpoint, controls, ordered)


def _has_p_value(state: State | None, name: str) -> bool:
    arm = state.arms.get(state.spelling(name) or "") if state else None
    return bool(arm and arm.supplied)


def _of_p_values(fields: Fields) -> Contents:
    if len(fields) > checks.MAX_ARMS:
        raise TrialError(
            f"{fields.table.name} has {len(fields):,} p-values, and a stored trial holds at most "
            f"{checks.MAX_ARMS:,}. Use the Stream screen or trialapp analyse."
        )
    stream = stream_of(fields, distinct=True)
    tests = [
        ArmData(
            name=label,
            dates={"analysis": day} if (day := as_date(int(stream.days[at]))) else {},
            p_value=given_p(float(stream.p_values[at]), bool(stream.below[at])),
            direction=stream.directions[at] if stream.directions else None,
            batch=stream.batches[at] if stream.batches else None,
            lag=None if stream.lags is None else int(stream.lags[at]),
        )
        for at, label in enumerate(stream.labels)
    ]
    contents = _contents(fields, NO_OUTCOMES, [], tests)
    return replace(contents, named=stream.named, lag_problem=stream.lag_problem)


def _contents(
    fields: Fields, endpoint: Endpoint, controls: list[ArmData], tested: list[ArmData]
) -> Contents:
    if endpoint is not NO_OUTCOMES:
        labels.examine(fields, endpoint, controls, tested)
    days = [arm.dates.get("analysis") for arm in tested]
    dated = [day for day in days if day]
    if days[: len(dated)] != sorted(dated):  # a trial offers its arms by their dates
        tested = [
            replace(arm, dates={key: day for key, day in arm.dates.items() if key != "analysis"})
            for arm in tested
        ]
        fields.warnings.append("The order given overrides the dates of analysis, which are unused.")
    return Contents(
        name=fields.table.name,
        sha256=fields.table.sha256,
        title=fields.table.title,
        endpoint=endpoint,
        controls=controls,
        arms=tested,
        reading=fields.reading,
        remembered=earlier_files.to_store(fields),
        warnings=fields.warnings,
        notes=fields.notes,
        suspicions=fields.suspicions,
        rows=fields.rows,
    )
