"""The reading choices that a ledger keeps with a file, and their use on the trial's next file."""

from dataclasses import replace
from typing import Any

from pydantic import JsonValue

from trialapp import checks
from trialapp.readers import Fields, Question, Reading, Table, listed, quoted
from trialapp.readers.fields import NO_OUTCOME
from trialapp.readers.roles import PATIENTS, SE_ROLES, names_role
from trialapp.readers.suspicion import is_accepted
from trialapp.trial import State
from trialapp.trial.ledger.events import ControlChanged, FileImported

FORMAT = 1

Stored = dict[str, JsonValue]

_MAIN_ROLES = {"arm", "outcome", "events", "mean"}
_ANSWERS = ("missing", "exclude", "accept")


def to_store(fields: Fields) -> Stored:
    """The choices as JSON. A filter that may single out patients is kept without its value."""
    stored: dict[str, Any] = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(fields.reading).items()
    }
    stored["where"] = [
        [name, None if _identifies(fields, name) else value] for name, value in fields.reading.where
    ]
    return {"format": FORMAT, **stored}


def _recalled(file: FileImported) -> Reading:
    """The choices of a file that would hold for another export like it.

    The sheet, the encoding and the ways of writing dates and numbers belong to one file.
    """
    stored: dict[str, Any] = file.reading
    if stored.get("format") != FORMAT:
        return Reading()
    several: dict[str, Any] = {
        n: tuple(stored.get(n, ())) for n in ("event", "no_event", *_ANSWERS)
    }
    return Reading(
        table=stored.get("table"),
        columns=stored["columns"],
        where=tuple((name, value) for name, value in stored["where"] if value is not None),
        **several,
    )


def table_before(state: State | None, question: Question) -> str | None:
    """The earlier answer to which table to read, if it was no mere number: tables may move."""
    answers = (_recalled(file).table for file in reversed(_files(state) if state else []))
    last = next(filter(None, answers), "")
    return (
        last
        if question.choice == "table" and last in question.options and not last.isdecimal()
        else None
    )


def control_labels(state: State) -> dict[str, str]:
    """Each control that a file called otherwise, by the key of the last such label."""
    labels: dict[str, str] = {}
    control = state.design.control
    for record in state.records:
        if isinstance(event := record.event, ControlChanged):
            control = state.find(event.control)
        elif isinstance(event, FileImported):
            label = event.reading.get("control")
            if label and isinstance(label, str) and state.spelling(label) is None:
                labels[control] = checks.name_key(label)
    return {key: name for name, key in labels.items()}


def carry_over(state: State, table: Table, reading: Reading) -> Reading:
    """The user's choices, and for the rest the last file's, if this one has the same columns.

    The answers to suspicions are added from the last file that had them, whatever came between.
    """
    earlier = [_recalled(file) for file in reversed(_files(state))]
    if earlier and _has_columns(table, earlier[0]):
        reading = _with_choices(table, reading, earlier[0])
    alike = (one for one in earlier if _has_columns(table, one, "p_value"))
    last = next(alike, Reading())
    chosen = (
        (role, name) for role, name in reading.columns.items() if role in _MAIN_ROLES and name
    )
    if all(table.match(name) == table.match(last.columns.get(role, "")) for role, name in chosen):
        given, reading = reading, replace(reading, **{n: getattr(last, n) for n in _ANSWERS})
        for choice in _ANSWERS:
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
    if not reading.where:
        kept = replace(kept, where=tuple(pair for pair in last.where if table.match(pair[0])))
    if not reading.event and table.match(kept.columns.get("outcome", "")) == found.get("outcome"):
        kept = replace(kept, event=last.event, no_event=reading.no_event or last.no_event)
    return kept


def carried(given: Reading, used: Reading) -> tuple[list[str], list[str]]:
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


def imported_as(state: State, sha256: str, reading: Reading) -> Reading | None:
    """How these rows of this file were last read, if they are in the ledger already."""
    where = sorted([name, value.casefold()] for name, value in reading.where)

    def same_rows(stored: dict[str, Any]) -> bool:
        filters = sorted([name, str(value).casefold()] for name, value in stored.get("where", ()))
        place = stored.get("sheet"), stored.get("table")
        return bool(place == (reading.sheet, reading.table) and filters == where)

    same = [file for file in _files(state) if file.sha256 == sha256 and same_rows(file.reading)]
    return _recalled(same[-1]) if same else None


def changes_values(before: Reading, now: Reading) -> bool:
    """Whether answers to suspicions make other data of the same rows."""
    one, other = (
        (set(r.missing), set(r.exclude), [r.columns.get(n) or "" for n in ("count", *SE_ROLES)])
        for r in (before, now)
    )
    return one != other


def has_new_answers(state: State, reading: Reading) -> bool:
    last = _recalled(files[-1]) if (files := _files(state)) else Reading()
    return any(set(getattr(reading, n)) - set(getattr(last, n)) for n in _ANSWERS)


def _files(state: State) -> list[FileImported]:
    return [record.event for record in state.records if isinstance(record.event, FileImported)]


def _identifies(fields: Fields, name: str) -> bool:
    if fields.layout.shape != PATIENTS:
        return False
    values = sum(other == name for other, _ in fields.reading.where)
    matched = len(fields) + fields.rows.left_out.get(NO_OUTCOME, 0)
    return names_role(name, "id") or name == fields.layout.columns.get("id") or matched <= values
