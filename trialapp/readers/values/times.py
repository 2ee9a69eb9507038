"""Each patient's time, and whether it ended in the event."""

import numpy as np

from trialapp.arrays import Floats
from trialapp.errors import TrialError
from trialapp.readers.cells import is_missing, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.plausibility import codes
from trialapp.readers.reading import listed, quoted
from trialapp.readers.roles import is_cnsr
from trialapp.readers.values import numbers


def times(fields: Fields, events: Floats) -> Floats:
    """A patient who lacks either the time or the event has no outcome: NaN, in ``events`` too."""
    column = fields["time"]
    found = numbers.measurements(fields, column)
    fields.problems.add(column, found < 0, "is a negative time")
    if (found < 0).any():
        fields.problems.advise(f"Check the dates behind each negative time. {numbers.DECLARE}")
    if np.isnan(found).all() and not fields.problems.rows:
        raise TrialError(f"The column {quoted(column.name)} holds no times: all are missing.")
    if not fields.problems.rows:
        codes.examine_numbers(fields, column, found)
        _check_unit(fields)
    events[np.isnan(found)] = found[np.isnan(events)] = np.nan
    return found


def cdisc_events(fields: Fields) -> Floats | None:
    """From CDISC's CNSR, the one heading with a fixed meaning: 0 is the event, and any higher
    number a reason for censoring. None for another column, or where another event is named."""
    column, named = fields["outcome"], set(map(value_key, fields.reading.event))
    if not is_cnsr(column.name):
        return None
    if named - {"0"}:
        fields.warnings.append(
            f"In CDISC's CNSR the event is 0, but {listed(fields.reading.event)} is taken as the "
            "event, as you asked."
        )
        return None
    reasons = numbers.counts(fields, column)
    fields.notes.append(f"An event is 0 in {quoted(column.name)}, and any higher number is none.")
    return np.where(np.isnan(reasons), np.nan, reasons == 0)


def _check_unit(fields: Fields) -> None:
    if value_key(fields["time"].name) == "aval" and (name := fields.table.match("AVALU")):
        values = fields.in_use(fields.table.columns[name]).distinct[0]
        if len(units := {value_key(v).rstrip("s") for v in values if not is_missing(v)}) > 1:
            raise TrialError(
                f"By the column {quoted(name)}, the times are in several units: "
                f"{listed(sorted(units))}. Put them all in one."
            )
