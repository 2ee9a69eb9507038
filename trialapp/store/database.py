"""The connection to a database: where it is, its transactions, and its migrations."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from sqlalchemy import URL, Connection, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from trialapp.errors import TrialError

HEAD = "0001"
_MIGRATIONS = Path(__file__).parent / "migrations"


def locate(location: str | os.PathLike[str] | None) -> URL:
    """The location given, else TRIALAPP_DB, else a file in the user's data folder."""
    where = os.fspath(location or os.environ.get("TRIALAPP_DB") or "")
    if "://" in where:
        try:
            return make_url(where)
        except (ArgumentError, ValueError):
            raise TrialError("The database's URL cannot be read.") from None
    if not where:
        where = str(platformdirs.user_data_path("trialapp", ensure_exists=True) / "trials.db")
    return URL.create("sqlite", database=str(Path(where).expanduser().resolve()))


class Database:
    """An open database at the newest schema."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        self.url = locate(location)
        self._engine = create_engine(
            self.url, connect_args={"timeout": 30, "isolation_level": None}
        )
        event.listen(self._engine, "begin", _begin)
        self._migrate()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        """A connection whose work is committed on leaving, or undone on an error."""
        try:
            with self._engine.execution_options(write=write).begin() as connection:
                yield connection
        except DBAPIError as error:
            raise TrialError(f"The database {self.url.database} failed: {error.orig}") from None

    def close(self) -> None:
        self._engine.dispose()

    def _migrate(self) -> None:
        with self.transaction() as connection:
            if _revision(connection) == HEAD:
                return
        from alembic import command
        from alembic.config import Config

        with self.transaction(write=True) as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, HEAD)


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def _begin(connection: Connection) -> None:
    write = connection.get_execution_options().get("write")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
