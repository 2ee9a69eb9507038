"""A table of any shape as the contents of a trial."""

from dataclasses import replace

from trialapp.comparisons.method import SUPPLIED
from trialapp.errors import TrialError
from trialapp.tables.arms import read_arms
from trialapp.tables.contents import ArmData, Contents, given_p, make_contents
from trialapp.tables.dates import as_date
from trialapp.tables.fields import Fields
from trialapp.tables.patients import read_patients
from trialapp.tables.reading import Reading
from trialapp.tables.roles import ARMS, PATIENTS
from trialapp.tables.stream import stream_of
from trialapp.tables.table import Table
from trialapp.trial.commands import MAX_ARMS
from trialapp.trial.events import Schedule
from trialapp.trial.state import State


def read_contents(table: Table, reading: Reading, state: State | None = None) -> Contents:
    """Read a table for the trial in ``state``, or for a new one. Raises `Question` if unclear."""
    if state and state.design.has_outcomes:
        reading = replace(reading, endpoint=reading.endpoint or state.design.endpoint)
    return contents_of(Fields(table, reading), state)


def contents_of(fields: Fields, state: State | None = None) -> Contents:
    if fields.layout.shape == PATIENTS:
        return read_patients(fields, state)
    if fields.layout.shape == ARMS:
        return read_arms(fields, state)
    return _read_p_values(fields)


def _read_p_values(fields: Fields) -> Contents:
    if len(fields) > MAX_ARMS:
        raise TrialError(
            f"{fields.table.name} has {len(fields):,} p-values, and a stored trial holds at most "
            f"{MAX_ARMS:,}. Use the Stream screen or trialapp analyse."
        )
    stream = stream_of(fields, distinct=True)
    arms = [
        ArmData(
            name=label,
            schedule=Schedule(analysis=as_date(int(stream.days[at]))),
            p_value=given_p(float(stream.p_values[at]), bool(stream.below[at])),
            batch=stream.batches[at] if stream.batches else None,
            lag=None if stream.lags is None else int(stream.lags[at]),
        )
        for at, label in enumerate(stream.labels)
    ]
    contents = make_contents(fields, SUPPLIED, [], arms, stream.named)
    return replace(contents, lag_problem=stream.lag_problem)
