"""The rows on which the R check refits a decision's model. They hold only numbers."""

from collections.abc import Iterator

import numpy as np

from trialapp.endpoints import Method, Patients
from trialapp.endpoints.patients import crossed, joined, word_of
from trialapp.trial import EndedArm, State, evidence

PRIVATE = "This R check holds patients' rows, and is for the trial's statisticians only."
WITHOUT = (
    "Only the trial's statisticians get the patients' rows. So this R check takes the p-values of "
    "models on them as recorded, and recomputes the levels and results."
)


def tables(state: State, source: State) -> dict[int, list[str]]:
    """By the decision's number, for the arms of ``state`` whose rows the ``source`` has.

    The rows of a decision on dated totals stand for those, with weights, and are open.
    """
    method, found = state.design.method, {}
    for arm in state.ended:
        if is_refitted(state, arm) and not (arm.analysis.from_rows and source.blinded):
            then = source.until(arm.ending.record.position)
            item = evidence.gather(then, then.ended[arm.slot.order - 1])
            sides = (sample and sample.patients for sample in (item.sample, item.control_sample))
            found[arm.slot.order] = list(_lines(method, *filter(None, sides)))
    return found


def is_refitted(state: State, arm: EndedArm) -> bool:
    test = state.design.method.test
    return test.on_rows and arm.analysis.test == test.name


def needs_patients(state: State) -> bool:
    return any(is_refitted(state, arm) and arm.analysis.from_rows for arm in state.ended)


def _lines(method: Method, arm: Patients, control: Patients) -> Iterator[str]:
    rows = joined([arm, control])
    columns = {"arm": np.arange(len(rows)) < len(arm), "y": rows.outcome, "w": rows.weights}
    if rows.time is not None:
        columns["time"] = rows.time
    for number, name in enumerate(method.strata, 1):
        data = rows.columns[name].data
        columns[f"stratum{number}"] = np.where(np.isnan(data), np.nan, crossed([data], len(rows)))
    for number, name in enumerate(method.covariates, 1):
        data, words = rows.columns[name]
        columns[f"{'text' if words else 'number'}{number}"] = data
    table = np.column_stack(list(columns.values()))
    yield " ".join(columns)
    for row in table[np.lexsort(table.T[::-1])].tolist():  # in an order that tells no date
        yield " ".join("NA" if x != x else word_of(x) if x.is_integer() else repr(x) for x in row)
