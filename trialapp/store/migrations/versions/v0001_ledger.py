"""The trials, their events and their people. The database itself keeps the records unchanged."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_REFUSAL = "the ledger is append-only"
# Each table that only grows, and when a new row would displace one of its rows.
_APPEND_ONLY = {
    "trials": ["id = NEW.id", "name_key = NEW.name_key"],
    "events": [
        "trial_id = NEW.trial_id AND position = NEW.position",
        "trial_id = NEW.trial_id AND nonce = NEW.nonce",
    ],
    "access_log": ["id = NEW.id"],
}


def upgrade() -> None:
    op.create_table(
        "trials",
        _id(),
        *_texts("name"),
        sa.Column("name_key", sa.Text, nullable=False, unique=True),
    )
    op.create_table(
        "events",
        _trial(primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        *_texts("at", "actor"),
        sa.Column("format", sa.Integer, nullable=False),
        *_texts("payload", "nonce", "previous", "hash"),
        sa.UniqueConstraint("trial_id", "nonce"),
    )
    op.create_table(
        "links",
        sa.Column("hash", sa.Text, primary_key=True),
        *_texts("expires"),
        sa.Column("browser", sa.Text, index=True),
    )
    op.create_table(
        "grants",
        _id(),
        _trial(),
        *_texts("role", "name"),
        sa.Column("link", sa.Text, sa.ForeignKey("links.hash"), index=True),
        sa.Column("email", sa.Text, index=True),
        sa.Column("revoked", sa.Boolean, nullable=False),
    )
    op.create_table("access_log", _id(), _trial(), *_texts("at", "actor", "what"))
    op.create_table("settings", sa.Column("name", sa.Text, primary_key=True), *_texts("value"))
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True, autoincrement=False)


def _trial(primary_key: bool = False) -> sa.Column[int]:
    return sa.Column("trial_id", sa.Integer, sa.ForeignKey("trials.id"), primary_key=primary_key)


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    for table, clashes in _APPEND_ONLY.items():
        for action in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} {refuse}")
        # INSERT OR REPLACE deletes a row without firing the trigger on deletion.
        when = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {clash})" for clash in clashes)
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {when} {refuse}"
        )


def _guard_postgresql() -> None:
    op.execute(
        "CREATE OR REPLACE FUNCTION trialapp_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in _APPEND_ONLY:
        for action in ("update", "delete", "truncate"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION trialapp_refuse()"
            )
