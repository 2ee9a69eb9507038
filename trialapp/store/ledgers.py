"""Every trial's ledger in one database: reading, appending, and a cache of their states."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection, insert, select

from trialapp import checks
from trialapp.errors import AlreadyRecorded, TrialError
from trialapp.store.database import Database
from trialapp.store.schema import events, trials
from trialapp.trial import ledger
from trialapp.trial.draft import Draft
from trialapp.trial.ledger import Line
from trialapp.trial.state import State, fold

T = TypeVar("T")


class Key(NamedTuple):
    """A stored trial."""

    id: int
    name: str


class Ledgers:
    """Knows nothing of who may see what; `Store` and `Trial` decide that."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._states: dict[Key, State] = {}

    def keys(self) -> list[Key]:
        with self.database.transaction() as connection:
            rows = connection.execute(
                select(trials.c.id, trials.c.name).order_by(trials.c.name_key)
            )
            return [Key(*row) for row in rows]

    def find(self, name: str) -> Key | None:
        with self.database.transaction() as connection:
            return _find(connection, name)

    def lines(self, key: Key) -> list[Line]:
        with self.database.transaction() as connection:
            return _lines(connection, key)

    def state(self, key: Key) -> State:
        with self.database.transaction() as connection:
            return self._state(connection, key)

    def create(self, name: str, lines: Sequence[Line]) -> Key:
        """Store a new trial with its first lines."""
        with self.database.transaction(write=True) as connection:
            if taken := _find(connection, name):
                raise TrialError(f"There is already a trial called {taken.name!r}.")
            row = insert(trials).values(name=name, name_key=checks.name_key(name))
            key = Key(connection.execute(row.returning(trials.c.id)).scalar_one(), name)
            _insert(connection, key, lines)
        return key

    def append(
        self, key: Key, steps: Callable[[Draft], T], *, actor: str, nonce: str | None = None
    ) -> T:
        """Take steps on the newest state, and store all their events or none.

        The steps run outside any transaction. If another writer gets in first, they run again.
        """
        while True:
            with self.database.transaction() as connection:
                _check_unused(connection, key, nonce)
                state = self._state(connection, key)
            draft = Draft(state)
            result = steps(draft)
            lines = ledger.seal(draft.events, after=state.records[-1], actor=actor, nonce=nonce)
            with self.database.transaction(write=True) as connection:
                if self._state(connection, key).fingerprint == state.fingerprint:
                    _insert(connection, key, lines)
                    return result

    def _state(self, connection: Connection, key: Key) -> State:
        """Reads only the lines that are new since the state in the cache."""
        state = self._states.get(key)
        last = state.records[-1] if state else None
        lines = _lines(connection, key, first=last.position if last else 1)
        try:
            if state and last and lines and lines[0].hash == last.hash:
                if len(lines) == 1:
                    return state
                state = state.after(ledger.unseal(lines[1:], after=last))
            else:
                state = fold(ledger.unseal(_lines(connection, key) if last else lines), key.name)
        except TrialError as error:
            raise TrialError(f"The trial {key.name!r} cannot be opened. {error}") from None
        self._states[key] = state
        return state


def _find(connection: Connection, name: str) -> Key | None:
    query = select(trials.c.id, trials.c.name).where(trials.c.name_key == checks.name_key(name))
    row = connection.execute(query).first()
    return Key(*row) if row else None


def _lines(connection: Connection, key: Key, first: int = 1) -> list[Line]:
    query = (
        select(*(events.c[name] for name in Line._fields))
        .where(events.c.trial_id == key.id, events.c.position >= first)
        .order_by(events.c.position)
    )
    return [Line(*row) for row in connection.execute(query)]


def _insert(connection: Connection, key: Key, lines: Sequence[Line]) -> None:
    if lines:
        connection.execute(insert(events), [{"trial_id": key.id, **ln._asdict()} for ln in lines])


def _check_unused(connection: Connection, key: Key, nonce: str | None) -> None:
    query = select(events.c.position).where(events.c.trial_id == key.id, events.c.nonce == nonce)
    if nonce and connection.execute(query).first():
        raise AlreadyRecorded("That step is recorded already.")
