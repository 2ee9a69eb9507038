"""Patients' rows, which are kept unchanged like the events that name them."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_TABLE = "patient_rows"


def upgrade() -> None:
    op.create_table(
        _TABLE,
        sa.Column("trial_id", sa.Integer, sa.ForeignKey("trials.id"), primary_key=True),
        sa.Column("sha256", sa.Text, primary_key=True),
        sa.Column("packed", sa.LargeBinary, nullable=False),
    )
    guards = {action: f"BEFORE {action} ON {_TABLE}" for action in ("update", "delete", "truncate")}
    refuse = "FOR EACH STATEMENT EXECUTE FUNCTION trialapp_refuse()"
    if op.get_bind().dialect.name == "sqlite":
        refuse = "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
        clash = f"SELECT 1 FROM {_TABLE} WHERE trial_id = NEW.trial_id AND sha256 = NEW.sha256"
        guards["replace"] = f"BEFORE INSERT ON {_TABLE} WHEN EXISTS ({clash})"
        del guards["truncate"]
    for name, when in guards.items():
        op.execute(f"CREATE TRIGGER {_TABLE}_no_{name} {when} {refuse}")
