"""A small simulated trial with planted numbers, and ways round the app to its database."""

import sqlite3
from contextlib import closing, contextmanager

import psycopg

from trialapp.trial.draft import Draft

TRIAL = "Quokka (simulated)"
# The running arm's patients with an outcome and its events, then the controls' since the last
# decision. Its recruitment, which is open, is one more.
PLANTED = (918_273, 546_372, 827_364, 455_463)


def small_trial(store, name=TRIAL):
    """Arm A is decided, and B is running."""
    draft = Draft.create(name, endpoint="binomial", better="higher", alpha=0.1, bound=10)
    for arm in "AB":
        draft.register_arm(arm)
    draft.record_outcomes("Control", n=62, events=19)
    draft.record_outcomes("A", n=20, events=14)
    draft.record_outcomes("B", n=PLANTED[0], events=PLANTED[1], missing=1)
    draft.decide("A")
    draft.record_outcomes("Control", n=PLANTED[2], events=PLANTED[3])
    return store.add(draft)


def signed_in(store, name, role, trial=TRIAL):
    """The store of someone who has been invited and has used the link."""
    secret = store.team(None if role == "administrator" else trial).invite(name, role)
    return behind(store, store.sign_ins().accept(secret))


def behind(store, cookie):
    return store.seen_by(store.sign_ins().person(cookie))


def is_postgres(location):
    return str(location).startswith("postgresql:")


@contextmanager
def direct(location):
    """A connection that commits each statement, as a database's own client does."""
    if is_postgres(location):
        connection = psycopg.connect(location, autocommit=True)
    else:
        connection = sqlite3.connect(location, isolation_level=None)
    with closing(connection):
        yield connection


def sql(location, statement):
    with direct(location) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def tamper(location, statement):
    """Get round the triggers, as a database's administrator can."""
    action = statement.split()[0].lower()
    table = " ON events" if is_postgres(location) else ""
    sql(location, f"DROP TRIGGER IF EXISTS events_no_{action}{table}")
    sql(location, statement)
