"""The choices and answers for a trial's earlier files, carried over to its next."""

from dataclasses import replace

from trialapp.importing.earlier_files import ANSWERS, readings
from trialapp.readers import Question, Reading, Table, listed, quoted
from trialapp.readers.roles import SE_ROLES
from trialapp.readers.suspicion import is_accepted
from trialapp.trial import State

_MAIN_ROLES = {"arm", "outcome", "events", "mean", "estimate"}


def table_before(state: State | None, question: Question) -> str | None:
    """The earlier answer to which table to read, if it was no mere number: tables may move."""
    if state is None or question.choice != "table":
        return None
    last = next((reading.table for reading in readings(state) if reading.table), "")
    return last if last in question.options and not last.isdecimal() else None


def carry_over(state: State, table: Table, reading: Reading) -> Reading:
    """The user's choices, and for the rest the last file's, if this one has the same columns.

    The answers to suspicions are added from the last file that had them, whatever came between.
    """
    earlier = readings(state)
    if earlier and _has_columns(table, earlier[0]):
        reading = _with_choices(table, reading, earlier[0])
    alike = (one for one in earlier if _has_columns(table, one, "p_value"))
    last = next(alike, Reading())
    chosen = {role: name for role, name in reading.columns.items() if role in _MAIN_ROLES and name}
    if all(table.match(chosen[role]) == table.match(last.columns.get(role, "")) for role in chosen):
        given, reading = reading, replace(reading, **{n: getattr(last, n) for n in ANSWERS})
        for choice in ANSWERS:
            for value in getattr(given, choice):
                reading = _overruled(reading, choice, value).answered(choice, value)
    return reading


def _overruled(reading: Reading, choice: str, value: str) -> Reading:
    """A value that is now accepted is no longer missing, and such a label no longer excluded."""
    if choice != "accept":
        return reading
    missing, exclude = (
        tuple(other for other in held if not is_accepted(other, [value]))
        for held in (reading.missing, reading.exclude)
    )
    return replace(reading, missing=missing, exclude=exclude)


def _has_columns(table: Table, last: Reading, *also: str) -> bool:
    main = {role for role in (*_MAIN_ROLES, *also) if last.columns.get(role)} or {"p_value"}
    return all(last.columns.get(role) and table.match(last.columns[role]) for role in main)


def _with_choices(table: Table, reading: Reading, last: Reading) -> Reading:
    found = {role: name and table.match(name) for role, name in last.columns.items()}
    taken = {table.match(name) for name in reading.columns.values() if name}
    columns = {role: name for role, name in found.items() if name is not None and name not in taken}
    for sd, se in ((role.replace("se", "sd"), role) for role in SE_ROLES):
        for mine, other in ((sd, se), (se, sd)):
            if reading.columns.get(mine):  # one takes the place of the other
                columns.pop(other, None)
    if (_MAIN_ROLES - {"arm"}) & set(reading.columns) - set(columns):
        return reading  # the user asks for another kind of outcome
    kept = replace(reading, columns=columns | dict(reading.columns))
    if table.match(kept.columns.get("estimate", "")) == found.get("estimate", ""):
        kept = replace(kept, scale=reading.scale or last.scale)
    if not reading.where:
        kept = replace(kept, where=tuple(pair for pair in last.where if table.match(pair[0])))
    if not reading.event and table.match(kept.columns.get("outcome", "")) == found.get("outcome"):
        kept = replace(kept, event=last.event, no_event=reading.no_event or last.no_event)
    return kept


def told(given: Reading, used: Reading) -> tuple[list[str], list[str]]:
    """Notes on answers that the user did not give this time, and a warning of such filters."""
    notes = [
        f"As answered for an earlier file, {words}: {listed(values)}."
        for words, values in (
            ("these mean missing", [v for v in used.missing if v not in given.missing]),
            ("these are no arms", [v for v in used.exclude if v not in given.exclude]),
        )
        if values
    ]
    if given.where or not used.where:
        return notes, []
    filters = ", ".join(quoted(f"{name}={value}") for name, value in used.where)
    apply = f"The filters of the trial's last file apply: {filters}. --afresh reads without them."
    return notes, [apply]
