"""A meeting's counts, typed a row for each group, as a trial's steps."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.importing.controls import CONTROL_NAMES
from trialapp.readers.roles import heading_key
from trialapp.trial import Draft, State

_SHORTEST, _ALIKE = 4, 0.8
_GROUP = re.compile(r"(?i)\s+(arm|group)$")


class Row(NamedTuple):
    """``values`` are keywords of `record_outcomes`, None where blank. A ``typed`` name may be new.

    ``title`` names the row in a refusal.
    """

    title: str
    name: str
    values: Mapping[str, Any]
    comparator: bool = False
    typed: bool = False

    @property
    def has_counts(self) -> bool:
        return any(value is not None for value in self.values.values())

    @property
    def is_blank(self) -> bool:
        return not (self.has_counts or (self.typed and self.name.strip()))


def enter(draft: Draft, rows: Iterable[Row]) -> None:
    """Register the new arms and add each row's patients. Blank rows are passed over."""
    if not (filled := [row for row in rows if not row.is_blank]):
        raise TrialError("Every row is blank, so there is nothing to save.")
    for row in filled:
        try:
            _enter(draft, row)
        except TrialError as error:
            raise TrialError(f"{row.title}: ", error, " Nothing was saved.") from None


def _enter(draft: Draft, row: Row) -> None:
    if row.typed and not (row.has_counts and draft.state.spelling(row.name)):
        draft.register_arm(row.name)
    if row.has_counts:
        record = draft.record_comparator if row.comparator else draft.record_outcomes
        record(row.name, **{**row.values, "missing": row.values.get("missing") or 0})


def cautions(state: State, rows: Sequence[Row]) -> Iterator[str]:
    """On dates to come, and on typed names that may not mean what they will be taken for."""
    for row in rows:
        with suppress(ValueError):
            if date.fromisoformat(day := str(row.values.get("enrolled"))) > date.today():
                yield f"{row.title}: these patients' date of enrolment, {day}, is still to come."
    new: list[str] = []
    seen = {checks.name_key(row.name) for row in rows if not row.typed}
    for row in (row for row in rows if row.typed and row.name.strip()):
        known = state.spelling(row.name)
        key = checks.name_key(known or row.name)
        if key in seen and not row.values.get("enrolled"):
            yield (
                f"{known or row.name} has another row too. This one adds to the same patients, "
                "and is no new arm."
            )
        elif key not in seen and not known:
            yield from near_miss(state, row.name, new)
            new.append(row.name)
        seen.add(key)


def near_miss(state: State, name: str, also: Iterable[str] = ()) -> Iterator[str]:
    """A mistyped name would take a slot, and patients from its group."""
    taken = f"{name.strip()} will be a new arm under test"
    bare = _GROUP.sub("", name.strip())
    if heading_key(bare) in {*CONTROL_NAMES, heading_key(state.control)} - {""}:
        yield f"{taken}, though it sounds like a control. This trial's control is {state.control}."
    elif other := next((n for n in (*state.controls, *state.arms, *also) if _alike(name, n)), None):
        yield f"{taken}, though its name is close to {other}. If they are one, mend the name."


def _alike(one: str, other: str) -> bool:
    """But for punctuation, or for a slip in one long word. T1 and T2 are meant to differ."""
    if heading_key(one) == heading_key(other):
        return True
    words = [checks.name_key(name).replace("-", " ").split() for name in (one, other)]
    if len(words[0]) != len(words[1]):
        return False
    differing = [pair for pair in zip(*words, strict=True) if pair[0] != pair[1]]
    return (
        len(differing) == 1
        and all(word.isalpha() and len(word) >= _SHORTEST for word in differing[0])
        and SequenceMatcher(None, *differing[0]).ratio() >= _ALIKE
    )
