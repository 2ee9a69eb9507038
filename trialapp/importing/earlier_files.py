"""The reading choices that a ledger keeps with a file, and their use on the trial's next file."""

from dataclasses import replace
from typing import Any

from pydantic import JsonValue

from trialapp import checks
from trialapp.readers import Fields, Reading, Table, quoted
from trialapp.readers.roles import PATIENTS, recognise
from trialapp.trial import State
from trialapp.trial.ledger.events import ControlChanged, FileImported

FORMAT = 1

Stored = dict[str, JsonValue]

_MAIN_ROLES = {"arm", "outcome", "events", "mean"}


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


def recall(state: State) -> Reading:
    """The choices of the trial's last file that would hold for another export like it.

    The sheet, the encoding and the ways of writing dates and numbers belong to one file.
    """
    files = _files(state)
    stored: dict[str, Any] = files[-1].reading if files else {}
    if stored.get("format") != FORMAT:
        return Reading()
    return Reading(
        columns=stored["columns"],
        where=tuple((name, value) for name, value in stored["where"] if value is not None),
        event=tuple(stored["event"]),
        no_event=tuple(stored["no_event"]),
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
    """The user's choices, and for the rest the last file's, if this one has the same columns."""
    last = recall(state)
    found = {role: name and table.match(name) for role, name in last.columns.items()}
    main = (_MAIN_ROLES & {role for role in found if last.columns[role]}) or {"p_value"}
    if not all(found.get(role) for role in main):
        return reading
    taken = {table.match(name) for name in reading.columns.values() if name}
    columns = {role: name for role, name in found.items() if name is not None and name not in taken}
    if (_MAIN_ROLES - {"arm"}) & set(reading.columns) - set(columns):
        return reading  # the user asks for another kind of outcome
    kept = replace(reading, columns=columns | dict(reading.columns))
    if not reading.where:
        kept = replace(kept, where=tuple(pair for pair in last.where if table.match(pair[0])))
    if not reading.event and table.match(kept.columns.get("outcome", "")) == found.get("outcome"):
        kept = replace(kept, event=last.event, no_event=reading.no_event or last.no_event)
    return kept


def carried_filters(given: Reading, used: Reading) -> list[str]:
    """A warning if filters that the user did not give this time leave rows out."""
    if given.where or not used.where:
        return []
    filters = ", ".join(quoted(f"{name}={value}") for name, value in used.where)
    return [f"The filters of the trial's last file apply: {filters}. --afresh reads without them."]


def was_imported(state: State, sha256: str, reading: Reading) -> bool:
    """Whether these rows of this file are in the ledger already."""
    where = sorted([name, value.casefold()] for name, value in reading.where)

    def same_rows(stored: dict[str, Any]) -> bool:
        filters = sorted([name, str(value).casefold()] for name, value in stored.get("where", ()))
        return bool(stored.get("sheet") == reading.sheet and filters == where)

    return any(file.sha256 == sha256 and same_rows(file.reading) for file in _files(state))


def _files(state: State) -> list[FileImported]:
    return [record.event for record in state.records if isinstance(record.event, FileImported)]


def _identifies(fields: Fields, name: str) -> bool:
    if fields.layout.shape != PATIENTS:
        return False
    values = sum(other == name for other, _ in fields.reading.where)
    role = (recognise(name) or ("",))[0]
    return role == "id" or name == fields.layout.columns.get("id") or len(fields) <= values
