"""The tables, as the newest migration leaves them. Times are ISO text in UTC."""

from datetime import UTC, datetime, timedelta

import sqlalchemy as sa
from sqlalchemy import Boolean, Column, Connection, ForeignKey, Integer, LargeBinary, Table, Text

metadata = sa.MetaData()

trials = Table(
    "trials",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False),
    Column("name_key", Text, nullable=False, unique=True),
)

# After trial_id, the fields of `chain.Line`.
events = Table(
    "events",
    metadata,
    Column("trial_id", Integer, ForeignKey("trials.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("at", Text, nullable=False),
    Column("actor", Text, nullable=False),
    Column("format", Integer, nullable=False),
    Column("payload", Text, nullable=False),
    Column("nonce", Text, nullable=False),
    Column("previous", Text, nullable=False),
    Column("hash", Text, nullable=False),
    sa.UniqueConstraint("trial_id", "nonce"),
)

# Compressed, under the hash that an event holds. Opening a trial reads none.
patient_rows = Table(
    "patient_rows",
    metadata,
    Column("trial_id", Integer, ForeignKey("trials.id"), primary_key=True),
    Column("sha256", Text, primary_key=True),
    Column("packed", LargeBinary, nullable=False),
)

# A personal link. Once used it holds the hash of a browser's cookie, and expires with the sign-in.
links = Table(
    "links",
    metadata,
    Column("hash", Text, primary_key=True),
    Column("expires", Text, nullable=False),
    Column("browser", Text, index=True),
)

# A role, held through a link or through the address that an identity provider vouches for.
# Administrators' grants have no trial.
grants = Table(
    "grants",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("trial_id", Integer, ForeignKey("trials.id")),
    Column("role", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("link", Text, ForeignKey("links.hash"), index=True),
    Column("email", Text, index=True),
    Column("revoked", Boolean, nullable=False),
)

access_log = Table(
    "access_log",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("trial_id", Integer, ForeignKey("trials.id")),
    Column("at", Text, nullable=False),
    Column("actor", Text, nullable=False),
    Column("what", Text, nullable=False),
)

settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)


def add_row(connection: Connection, table: Table, **values: object) -> int:
    """Insert under the write lock. No sequence gives the id, so a backup need copy only rows."""
    number = (connection.scalar(sa.select(sa.func.max(table.c.id))) or 0) + 1
    connection.execute(sa.insert(table).values(id=number, **values))
    return number


def moment(days: float = 0) -> str:
    """The time this many days from now, as the tables hold it."""
    return (datetime.now(UTC) + timedelta(days)).isoformat(timespec="microseconds")
