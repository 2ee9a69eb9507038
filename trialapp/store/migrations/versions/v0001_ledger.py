"""The trials and their events, which the database itself keeps from being changed."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_REFUSAL = "the ledger is append-only"


def upgrade() -> None:
    op.create_table(
        "trials",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("name_key", sa.Text, nullable=False, unique=True),
    )
    op.create_table(
        "events",
        sa.Column("trial_id", sa.Integer, sa.ForeignKey("trials.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("at", sa.Text, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("format", sa.Integer, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("payload", "nonce", "previous")),
        sa.Column("hash", sa.Text, nullable=False),
        sa.UniqueConstraint("trial_id", "nonce"),
    )
    for action in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER events_no_{action} BEFORE {action} ON events "
            f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        )
