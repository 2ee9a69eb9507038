"""Patients' rows as they are stored: compressed, beside the event that holds their hash."""

import hashlib
import json
import zlib
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from pydantic import PrivateAttr

from trialapp.arrays import Floats
from trialapp.endpoints import Patients, Values
from trialapp.errors import TrialError
from trialapp.trial.ledger.design import Stored

# From a hash to the rows that have it.
RowSource = Callable[[str], Patients]

MAX_CELLS = 10_000_000  # of one arm: patients times the columns that are kept
_MAX_BYTES = 30 * MAX_CELLS


class Kept(Stored):
    """Names one group's rows. Until its event is stored, it carries them too."""

    sha256: str
    columns: tuple[str, ...]
    _fresh: tuple[Patients, bytes] | None = PrivateAttr(default=None)

    @classmethod
    def of(cls, rows: Patients) -> Self:
        """They are sorted first, so that nothing tells their order in a file."""
        names = sorted(rows.columns)
        keys = [rows.columns[name].data for name in names]
        keys += [rows.outcome, *([] if rows.time is None else [rows.time])]
        rows = rows.take(np.lexsort([*keys, rows.enrolled]))
        own = {name: _own_words(rows.columns[name]) for name in names}
        content = {
            "outcome": _listed(rows.outcome),
            "time": None if rows.time is None else _listed(rows.time),
            "enrolled": rows.enrolled.tolist(),
            "categories": rows.categories,
            "columns": {name: [_listed(data), words] for name, (data, words) in own.items()},
        }
        text = json.dumps(content, separators=(",", ":")).encode()
        kept = cls(sha256=hashlib.sha256(text).hexdigest(), columns=tuple(names))
        kept._fresh = _parsed(content), text
        return kept

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Kept) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def read(self, source: RowSource) -> Patients:
        return self._fresh[0] if self._fresh else source(self.sha256)

    def packed(self) -> bytes | None:
        """What is to be stored, if it is not yet."""
        return zlib.compress(self._fresh[1]) if self._fresh else None


def no_rows(sha256: str) -> Patients:
    """The source of a state that may not have any."""
    raise TrialError("Patients' rows are for the trial's statisticians alone.")


def unpack(sha256: str, packed: bytes | None) -> Patients:
    """Refuses what does not match its hash."""
    text = checked(sha256, packed)
    try:
        return _parsed(json.loads(text))
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise TrialError(f"The patients' rows {sha256[:12]} cannot be read.") from None


def checked(sha256: str, packed: bytes | None) -> bytes:
    """The rows as text."""
    if packed is None:
        raise TrialError(f"The patients' rows {sha256[:12]} are missing.")
    try:
        text = zlib.decompressobj().decompress(packed, _MAX_BYTES)
    except (zlib.error, TypeError):
        text = b""
    if hashlib.sha256(text).hexdigest() != sha256:
        raise TrialError(f"The patients' rows {sha256[:12]} were altered: they lack their hash.")
    return text


def _own_words(column: Values) -> Values:
    """Only the words that these patients have, so that other arms' rows change nothing."""
    return Values.of_words(*column.levels()) if column.words else column


def _listed(values: Floats) -> list[float | None]:
    return [None if x != x else x if x % 1 else int(x) for x in values.tolist()]


def _parsed(content: dict[str, Any]) -> Patients:
    size = len(content["outcome"])

    def numbers(values: list[float | None]) -> Floats:
        return np.array(values, dtype=np.float64).reshape(size)

    return Patients(
        outcome=numbers(content["outcome"]),
        enrolled=numbers(content["enrolled"]).astype(np.int64),
        time=None if content["time"] is None else numbers(content["time"]),
        columns={
            name: Values(numbers(data), tuple(words))
            for name, (data, words) in content["columns"].items()
        },
        categories=tuple(content["categories"]),
    )
