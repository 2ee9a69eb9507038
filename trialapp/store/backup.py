"""Copying a whole database as it is at one moment, while others go on writing to it."""

import os
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import Table, insert, select

from trialapp.errors import TrialError
from trialapp.store.database import Database
from trialapp.store.location import Location, describe, file_of, is_sqlite, locate
from trialapp.store.schema import events, metadata, patient_rows, trials

Rows = dict[Table, list[dict[str, Any]]]


def back_up(source: Location, target: str) -> tuple[int, int]:
    """Copy to a new SQLite file or an empty PostgreSQL database, whichever kind the source is.

    Returns the numbers of trials and of events.
    """
    url = locate(target or ":memory:")
    file = file_of(url)
    if is_sqlite(url) and not file:
        raise TrialError("The backup needs a file's path or a PostgreSQL URL.")
    with closing(Database(source, create=False)) as database:
        rows = _read(database)
    if file:
        _write_file(rows, file)
    else:
        _write(rows, target)
    return len(rows[trials]), len(rows[events])


def _read(database: Database) -> Rows:
    with database.transaction("snapshot") as connection:
        return {
            table: [row._asdict() for row in connection.execute(select(table))]
            for table in metadata.sorted_tables
            if not (database.behind and table is patient_rows)
        }


def _write(rows: Rows, target: Location) -> None:
    with closing(Database(target)) as database, database.transaction("write") as connection:
        if any(connection.execute(select(table).limit(1)).first() for table in rows):
            raise TrialError(f"{describe(database.url)} is in use. Copy to an empty one.")
        for table, values in rows.items():
            if values:
                connection.execute(insert(table), values)


def _write_file(rows: Rows, file: Path) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        if file.exists():
            raise TrialError(f"{file} exists already. A backup never replaces anything.")
        handle, name = tempfile.mkstemp(".partial", f"{file.name}.", file.parent)
        os.close(handle)
        partial = Path(name)
        try:
            _write(rows, partial)
            partial.rename(file)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise TrialError(f"The backup {file} cannot be written: {error.strerror}.") from None
