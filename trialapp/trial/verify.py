"""Checking a ledger: its hash chain, a fingerprint taken earlier, and every decision."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from trialapp.errors import TrialError
from trialapp.trial.ledger import chain, kept_rows
from trialapp.trial.ledger.events import ArmsDecided, Decision, PatientsRecorded, Record
from trialapp.trial.ledger.state import State, fold
from trialapp.trial.rules import deciding

# Another version of SciPy may move the last digits of a p-value, and more of a fitted model's.
_TOLERANCE, _FITTED = 1e-9, 1e-6
_WORDING = ("warnings", "checks", "software")
_SINCE_FORMAT_2 = ("control_missing", "control_enrolled")


@dataclass(frozen=True)
class Verification:
    """What was checked, and each mismatch found. ``fingerprint`` is None if the chain is broken."""

    events: int
    decisions: int
    fingerprint: str | None
    problems: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(
    lines: Sequence[chain.Line],
    fingerprint: str | None = None,
    packed: Mapping[str, bytes] | None = None,
) -> Verification:
    """Check the chain and the ``packed`` rows that it names, and recompute each decision.

    A chain that was cut short, or rewritten from some event on, is whole in itself. Only a
    ``fingerprint`` kept elsewhere, as in a filed report, shows that.
    """
    wanted = None if fingerprint is None else _parse(fingerprint)
    problems: list[str] = []
    try:
        records = chain.unseal(lines)
        stored = packed or {}
        source = lru_cache(8)(lambda sha256: kept_rows.unpack(sha256, stored.get(sha256)))
        state, done = fold(records[:1], source=source), 1
        for record in records:
            if isinstance(record.event, PatientsRecorded) and (kept := record.event.rows):
                try:
                    kept_rows.checked(kept.sha256, stored.get(kept.sha256))
                except TrialError as error:
                    problems.append(
                        f"Event {record.position}: {str(error).replace('The', 'the', 1)}"
                    )
            if isinstance(record.event, ArmsDecided):
                state, done = state.after(records[done : record.position - 1]), record.position - 1
                problems += _recompute(state, record.position, record.event)
        state = state.after(records[done:])
    except TrialError as error:
        return Verification(len(lines), 0, None, (str(error),))
    if wanted:
        problems += _match(records, *wanted)
    return Verification(len(records), len(state.ended), state.fingerprint, tuple(problems))


def _parse(fingerprint: str) -> tuple[int, str]:
    count, _, digest = "".join(fingerprint.split()).lower().partition("-")
    if not (count.isdecimal() and len(count) < 10 and int(count) > 0 and len(digest) == 64):
        raise TrialError(
            f"The fingerprint is {fingerprint!r}; it must be a number, a hyphen and 64 "
            "hexadecimal digits, as a report prints it."
        )
    return int(count), digest


def _match(records: list[Record], count: int, digest: str) -> list[str]:
    if count > len(records):
        return [
            f"The ledger was cut short: it has {len(records):,} events, and had {count:,} when "
            "the fingerprint was taken."
        ]
    if records[count - 1].hash != digest:
        return [f"The first {count:,} events are not those that the fingerprint was taken from."]
    return []


def _recompute(state: State, position: int, event: ArmsDecided) -> list[str]:
    arms = [decision.arm for decision in event.decisions]
    try:
        if [decision.recommendation for decision in event.decisions] == ["stopped"]:
            again = deciding.stop(state, arms[0], event.reason)
        else:
            again = deciding.decide(state, arms, batch=event.batch, reason=event.reason)
    except TrialError as error:
        return [f"Event {position}: the decision cannot be recomputed. {error}"]
    tolerance = _FITTED if state.design.method.test.on_rows else _TOLERANCE
    # The values stay out of the message, which a blinded reader may see.
    return [
        f"Event {position}: decision {recorded.order} ({recorded.arm}) does not follow from the "
        f"events before it; it differs in {', '.join(fields)}."
        for recorded, recomputed in zip(event.decisions, again.decisions, strict=True)
        if (fields := _differences(recorded, recomputed, tolerance))
    ]


def _differences(recorded: Decision, recomputed: Decision, tolerance: float) -> list[str]:
    def same(field: str, a: object, b: object) -> bool:
        if isinstance(a, float) and isinstance(b, float):
            # A difference or an interval's end can cancel to nearly 0; a p-value cannot.
            floor = 0 if field in ("p_value", "level") else 1e-12
            return math.isclose(a, b, rel_tol=tolerance, abs_tol=floor)
        return a == b

    return [
        field
        for field, value in recorded
        if field not in _WORDING and not (field in _SINCE_FORMAT_2 and recorded.checks is None)
        if not (field == "scale" and value is None)  # before format 4
        if not same(field, value, getattr(recomputed, field))
    ]
