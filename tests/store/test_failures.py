import shutil
import sqlite3
import sys
import traceback
from contextlib import closing

import pytest
from sqlalchemy import Engine, event

import trialapp
from tests.postgres import PASSWORD
from tests.store.helpers import PLANTED, TRIAL, direct, is_postgres, small_trial, sql, tamper
from trialapp import TrialError
from trialapp.store import database, versions

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
postgres_only = pytest.mark.parametrize("location", ["postgresql"], indirect=True)


def refused(call, *arguments, **keywords):
    """The message. Neither it nor the traceback that a script would print has the password."""
    with pytest.raises(TrialError) as refusal:
        call(*arguments, **keywords)
    assert PASSWORD not in "".join(traceback.format_exception(refusal.value))
    return str(refusal.value)


def recovers(trial, before):
    assert trial.lines() == before
    trial.add_note("Back again")
    assert trial.verify().events == len(before) + 1


def test_a_locked_database_says_so_and_recovers(trial, location, monkeypatch):
    before = trial.lines()
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.2)
    with direct(location) as other:
        other.execute("BEGIN; LOCK TABLE events" if is_postgres(location) else "BEGIN EXCLUSIVE")
        assert "locked by another program" in refused(trial.add_note, "Lost?")
    monkeypatch.undo()
    recovers(trial, before)


@sqlite_only
def test_a_full_disk_says_so_and_recovers(trial):
    def no_more_room(connection, record):  # SQLite then fails just as on a full disk
        connection.execute("PRAGMA max_page_count = 1")

    before = trial.lines()
    event.listen(Engine, "connect", no_more_room)
    try:
        assert "the disk is full" in refused(trial.add_note, "x" * 9000)
    finally:
        event.remove(Engine, "connect", no_more_room)
    recovers(trial, before)


@postgres_only
def test_a_full_server_says_so_and_its_detail_of_the_row_stays_out(trial, location):
    before = trial.lines()
    sql(
        location,
        "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE disk_full USING DETAIL = NEW.payload; END $$; "
        "CREATE TRIGGER no_room BEFORE INSERT ON events FOR EACH ROW EXECUTE FUNCTION fail()",
    )
    message = refused(trial.add_note, "Confidential")
    assert "the disk is full" in message
    assert "Confidential" not in message
    sql(location, "DROP TRIGGER no_room ON events")
    recovers(trial, before)


def test_a_read_only_database_can_be_read_and_says_why_it_cannot_be_written(trial, location, db):
    before, frozen = trial.lines(), f"{location}?options=-c%20default_transaction_read_only%3Don"
    if not is_postgres(location):  # permissions do not stop root, and this byte of the header does
        data, frozen = db.read_bytes(), db.with_name("frozen.db")
        frozen.write_bytes(data[:18] + b"\3" + data[19:])
    with closing(trialapp.open_store(frozen)) as store:
        assert "is read-only" in refused(store.get(TRIAL).add_note, "Lost?")
        assert store.get(TRIAL).lines() == before


@sqlite_only
def test_a_damaged_file_is_left_alone_and_a_restored_one_is_seen_at_once(trial, db):
    before, sound = trial.lines(), db.read_bytes()
    for damaged in (
        sound[: len(sound) // 2],
        sound[:4096] + b"\xff" * (len(sound) - 4096),
        b"Hi" * 99,
    ):
        db.write_bytes(damaged)
        assert "is damaged" in refused(trial.add_note, "Lost?")
        assert "is damaged" in refused(trialapp.open_store, db)
        assert db.read_bytes() == damaged
    db.unlink()
    assert "cannot be opened" in refused(trial.add_note, "Lost?")
    assert not db.exists()
    db.write_bytes(sound)
    recovers(trial, before)


@sqlite_only
def test_an_older_copy_put_back_replaces_what_was_cached(trial, db):
    older = db.read_bytes()
    trial.register_arm("C")
    assert "C" in trial.open_state.arms
    db.write_bytes(older)
    assert "C" not in trial.open_state.arms


@sqlite_only
@pytest.mark.parametrize("value", ["CAST(payload || x'ff' AS TEXT)", "x'00ff'", "7"])
def test_a_row_altered_to_something_that_is_not_text_is_named_and_not_quoted(trial, db, value):
    tamper(db, f"UPDATE events SET payload = {value} WHERE position = 6")
    (problem,) = trial.verify().problems
    assert "Event 6 was altered" in problem
    assert str(PLANTED[0]) not in problem


@postgres_only
def test_a_server_that_is_down_says_so_and_recovers(trial, location, postgres):
    before = trial.lines()
    postgres.stop()
    try:
        for message in (refused(trial.add_note, "Lost?"), refused(trialapp.open_store, location)):
            assert f"at 127.0.0.1:{postgres.port} cannot be reached" in message
    finally:
        postgres.start()
    recovers(trial, before)


def test_no_message_about_a_url_shows_its_password(postgres):
    good = postgres.url("absent")
    place = good.partition("@")[2]
    for url, cause in {
        good: '"absent" does not exist',
        good.replace("postgresql:", "postgres:"): '"absent" does not exist',
        good.replace(PASSWORD, PASSWORD + "x"): "password authentication failed",
        f"postgresql://trialapp@{place}?password={PASSWORD}": '"absent" does not exist',
        f"{good}?colour=red": "colour",
        good.replace("postgresql:", "mysql:"): "must be sqlite or postgresql",
        good.replace("://", ":/"): "cannot be read",
        good.partition("://")[2]: "cannot be read",
        good.replace(PASSWORD, f"a@{PASSWORD}"): "%40",
        good.replace("@", "/"): "cannot be read",
        f"host=127.0.0.1 password={PASSWORD}": "cannot be read",
    }.items():
        assert cause in refused(trialapp.open_store, url)


def test_postgresql_without_its_extra_says_what_to_install(postgres, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "postgres extra" in refused(trialapp.open_store, postgres.url("postgres"))


def test_a_database_from_a_newer_version_is_neither_opened_nor_written(trial, location):
    before = trial.lines()
    sql(location, "UPDATE alembic_version SET version_num = '9999'")
    assert "newer version" in refused(trialapp.open_store, location)
    assert "newer version" in refused(trial.add_note, "From a process that was already running")
    assert trial.lines() == before


def test_another_programs_database_is_left_alone(location):
    sql(location, "CREATE TABLE events (guest TEXT)")
    assert "another program" in refused(trialapp.open_store, location)
    assert sql(location, "SELECT * FROM events") == []


def test_a_mistyped_path_makes_nothing(tmp_path):
    assert "no folder" in refused(trialapp.open_store, tmp_path / "absent" / "trials.db")
    assert "is a folder" in refused(trialapp.open_store, tmp_path)
    assert "no database at" in refused(trialapp.open_store, tmp_path / "trails.db", create=False)
    assert "no options" in refused(trialapp.open_store, f"sqlite:///{tmp_path}/a.db?mode=ro")
    assert list(tmp_path.iterdir()) == []


def test_a_sqlite_url_and_a_path_name_the_same_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trialapp.open_store("sqlite:///plain.db").create("T", endpoint="binomial", better="higher")
    shutil.copy("plain.db", "a b#%é.db")
    for where in ("plain.db", f"sqlite:///{tmp_path}/plain.db", tmp_path / "a b#%é.db"):
        assert trialapp.open_store(where, create=False).names() == ["T"]


@pytest.mark.parametrize("where", [":memory:", "sqlite://", "sqlite:///:memory:"])
def test_each_store_in_memory_is_its_own_and_leaves_no_file(where, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(trialapp.open_store(where)) as one, closing(trialapp.open_store(where)) as other:
        assert small_trial(one).verify().ok
        assert other.names() == []
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def next_version(tmp_path, monkeypatch):
    """Makes this a later trialapp, whose migration runs these statements."""

    def release(*statements):
        folder = shutil.copytree(versions.MIGRATIONS, tmp_path / "migrations")
        head = f"{int(versions.HEAD) + 1:04}"
        (folder / "versions" / "next.py").write_text(
            f"from alembic import op\nrevision, down_revision = {head!r}, {versions.HEAD!r}\n"
            f"def upgrade():\n    for statement in {statements!r}: op.execute(statement)\n"
        )
        monkeypatch.setattr(versions, "MIGRATIONS", folder)
        monkeypatch.setattr(versions, "HEAD", head)

    return release


@sqlite_only
def test_a_migration_of_a_file_takes_a_backup_first(trial, db, next_version):
    before, old = trial.lines(), versions.HEAD
    assert list(db.parent.glob("*.backup")) == []
    next_version("CREATE TABLE later (x TEXT)")
    for _ in range(2):
        assert trialapp.open_store(db).get(TRIAL).lines() == before
    (copy,) = db.parent.glob("*.backup")
    assert sql(db, "SELECT * FROM later") == []
    assert sql(copy, "SELECT * FROM alembic_version") == [(old,)]
    assert sql(copy, "SELECT * FROM events") == sql(db, "SELECT * FROM events")
    with pytest.raises(sqlite3.OperationalError, match="no such table"):
        sql(copy, "SELECT * FROM later")


def test_a_migration_that_fails_changes_nothing(trial, location, next_version):
    old = versions.HEAD
    next_version("DROP TABLE settings", "DROP TABLE absent")
    assert "absent" in refused(trialapp.open_store, location)
    assert sql(location, "SELECT * FROM settings") == []
    assert sql(location, "SELECT * FROM alembic_version") == [(old,)]
