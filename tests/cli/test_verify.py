import sqlite3
from contextlib import closing

from trialapp import __version__
from trialapp.trial.examples import examples


def test_verify_passes_every_example(store, cli):
    for example in examples().values():
        store.add(example.draft())
    run = cli("verify")
    assert (run.status, run.out.count(": OK (")) == (0, 5)


def test_verify_exits_with_1_and_names_the_altered_event(store, db, cli):
    store.add(examples()["kidney"].draft("Kidney"))
    with closing(sqlite3.connect(db)) as raw, raw:
        for (name,) in raw.execute(
            "SELECT name FROM sqlite_master WHERE type='trigger'"
        ).fetchall():
            raw.execute(f"DROP TRIGGER {name}")
        raw.execute("UPDATE events SET actor = 'someone else' WHERE position = 12")
    run = cli("verify", "Kidney")
    assert run.status == 1
    assert "Event 12 was altered" in run.out


def test_verify_checks_a_fingerprint(store, cli):
    trial = store.create("T", endpoint="binomial", better="higher")
    filed = trial.verify().fingerprint
    assert cli("verify", "T", "--fingerprint", filed).status == 0
    run = cli("verify", "T", "--fingerprint", filed.replace("1-", "2-", 1))
    assert (run.status, "cut short" in run.out) == (1, True)


def test_an_unknown_trial_is_bad_input(store, cli):
    run = cli("verify", "Nothing")
    assert (run.status, run.out) == (2, "")
    assert "no trial called 'Nothing'" in run.err


def test_the_version_is_printed(cli):
    assert cli("--version").out == f"trialapp {__version__}\n"
