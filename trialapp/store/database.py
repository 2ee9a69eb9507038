"""The connection to a database, and its transactions."""

import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Literal

from sqlalchemy import URL, Connection, Engine, NullPool, StaticPool, create_engine
from sqlalchemy.exc import SQLAlchemyError

from trialapp.errors import TrialError
from trialapp.store import versions
from trialapp.store.failures import StorageError, failure
from trialapp.store.location import Location, describe, file_of, is_sqlite, locate

WAIT_SECONDS = 20  # for another writer

Mode = Literal["read", "snapshot", "write"]

_WRITE_LOCK = int.from_bytes(b"trialapp")


class Database:
    """An open database at the newest schema. Writers take turns, in PostgreSQL as in SQLite."""

    def __init__(self, location: Location = None, *, create: bool = True) -> None:
        self.url = locate(location)
        file = file_of(self.url)
        if file:
            _prepare(file, create)
        self._engine = _sqlite(file) if is_sqlite(self.url) else _postgresql(self.url)
        # A database in memory has the one connection.
        self._turn = threading.RLock() if is_sqlite(self.url) and not file else nullcontext()
        self.behind = False  # it could not be migrated, as when read-only, and is read as it is
        try:
            self._migrate(create)
        except TrialError:
            if not self.behind:
                self.close()
                raise

    @contextmanager
    def transaction(self, mode: Mode = "read") -> Iterator[Connection]:
        """A connection whose work is committed on leaving, or undone on an error.

        Only in a snapshot or a write are several statements sure to see the same data.
        """
        if mode == "write" and self.behind:
            self._migrate(create=False)
        with self._begin(mode) as connection:
            if mode == "write":
                versions.check_unchanged(connection)
            yield connection

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _begin(self, mode: Mode) -> Iterator[Connection]:
        committing = False
        try:
            with self._turn, self._engine.begin() as connection:
                for statement in self._opening(mode):
                    connection.exec_driver_sql(statement)
                yield connection
                committing = mode == "write"
        except (SQLAlchemyError, sqlite3.Error) as error:
            cause = getattr(error, "orig", None) or error
            raise failure(self.url, cause, committing=committing) from None

    def _opening(self, mode: Mode) -> list[str]:
        if is_sqlite(self.url):
            # EXTRA syncs the folder too, without which a power cut could undo the last commit.
            write = ["PRAGMA synchronous = EXTRA", "PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE"]
            return {"read": [], "snapshot": ["BEGIN"], "write": write}[mode]
        patience = f"SET LOCAL lock_timeout = {round(WAIT_SECONDS * 1000)}"
        return {
            "read": [patience],
            "snapshot": ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", patience],
            "write": [patience, f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"],
        }[mode]

    def _migrate(self, create: bool) -> None:
        with self._begin("snapshot") as connection:
            found = versions.current(connection)
        if found is None and not create:
            raise StorageError(f"{describe(self.url)} is empty: trialapp has never used it.")
        if found != versions.HEAD:
            self.behind = found == versions.WITHOUT_ROWS
            with self._begin("write") as connection:
                versions.upgrade(connection)
        self.behind = False


def _prepare(file: Path, create: bool) -> None:
    try:
        if file.is_dir():
            raise StorageError(f"{file} is a folder. Name a file, such as {file / 'trials.db'}.")
        if not file.exists():
            if not create:
                raise StorageError(f"There is no database at {file}.")
            if not file.parent.is_dir():
                raise StorageError(f"There is no folder {file.parent} for the database.")
            sqlite3.connect(file).close()
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", "its folder cannot be written")
        raise StorageError(f"The database {file} cannot be opened: {cause}.") from None


def _sqlite(file: Path | None) -> Engine:
    """A file is opened for each transaction, so one that was restored or put back is seen."""
    # mode=rw never makes a new file. SQLite wants a Windows share's host as part of the path.
    target = (
        re.sub("^file://(?!/)", "file:////", f"{file.as_uri()}?mode=rw") if file else ":memory:"
    )

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            target, uri=True, timeout=WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        # On text that is not UTF-8 the default raises an error that quotes it.
        connection.text_factory = lambda data: data.decode(errors="replace")
        return connection

    url = URL.create("sqlite", database=str(file) if file else None)
    return create_engine(url, creator=connect, poolclass=NullPool if file else StaticPool)


def _postgresql(url: URL) -> Engine:
    # Without a TCP timeout, a server that vanishes would hold a screen for a quarter of an hour.
    defaults = {"connect_timeout": "10", "tcp_user_timeout": "30000", "client_encoding": "utf8"}
    try:
        return create_engine(
            url.update_query_dict({**defaults, **url.query}),
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise TrialError(
            "PostgreSQL needs trialapp's postgres extra: in its folder, run "
            'pip install ".[postgres]".'
        ) from None
    except SQLAlchemyError:
        raise TrialError("The options in the database's URL cannot be read.") from None
