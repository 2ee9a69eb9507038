import itertools
import os
import threading
from contextlib import closing

import pytest

import trialapp
from tests.postgres import PASSWORD
from tests.store.helpers import TRIAL, behind, is_postgres, small_trial
from tests.support import notes


def test_a_backup_taken_while_someone_writes_restores_trials_and_people(
    store, trial, location, cli, tmp_path, request
):
    cookie = store.sign_ins().accept(store.team(TRIAL).invite("Member", "member"))
    started, finished = threading.Event(), threading.Event()

    def write():
        for i in itertools.takewhile(lambda _: not finished.wait(0.01), itertools.count()):
            trial.atomically(lambda draft, i=i: [draft.add_note(f"{i}.{part}") for part in "ab"])
            started.set()

    writer = threading.Thread(target=write)
    writer.start()
    try:
        assert started.wait(60)
        acknowledged = trial.state.fingerprint
        taken = cli("backup", "--db", location, "--output", tmp_path / "copy.db")
    finally:
        finished.set()
        writer.join()
    assert (taken.status, taken.err) == (0, "")

    target = tmp_path / "restored.db"
    if is_postgres(location):
        target = request.getfixturevalue("postgres").new_database()
    restored = cli("backup", "--db", tmp_path / "copy.db", "--output", target)
    assert "holds a copy of 1 trial and" in restored.out
    assert PASSWORD not in restored.out
    with closing(trialapp.open_store(target)) as again:
        back = again.get(TRIAL)
        assert back.verify(acknowledged).ok
        assert back.lines() == trial.lines()[: len(back.lines())]
        assert len(notes(back.state)) % 2 == 0
        assert back.access_history() == trial.access_history()
        assert behind(again, cookie).get(TRIAL).state.blinded
        again.team(small_trial(again, "Next").name).invite("Member", "member")
        assert again.names() == ["Next", TRIAL]


def test_a_backup_never_replaces_anything(trial, location, cli):
    before = trial.lines()
    run = cli("backup", "--db", location, "--output", location)
    assert run.status == 2
    assert ("is in use" if is_postgres(location) else "exists already") in run.err
    assert trial.lines() == before


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_backup_is_private_and_a_failed_one_leaves_nothing(trial, db, cli, tmp_path):
    for arguments, cause in (
        (["--db", tmp_path / "trails.db", "--output", tmp_path / "copy.db"], "no database at"),
        (["--output", tmp_path / "absent" / "copy.db"], "cannot be written"),
        (["--output", ""], "needs a file's path"),
    ):
        run = cli("backup", *arguments)
        assert run.status == 2
        assert cause in run.err
    assert cli("backup", "--output", tmp_path / "copy.db").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.db", db.name]
    assert os.name == "nt" or (tmp_path / "copy.db").stat().st_mode & 0o077 == 0
