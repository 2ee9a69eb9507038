import codecs
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import trialapp
from tests.capped import capped
from tests.reports.trials import awkward, eventful
from tests.store.helpers import signed_in, tamper
from trialapp import TrialError
from trialapp.store import export
from trialapp.trial.ledger import chain


@pytest.fixture
def location(db):
    return db


@pytest.fixture
def trial(store):
    return store.add(eventful())


@pytest.fixture
def other(tmp_path):
    store = trialapp.open_store(tmp_path / "other.db")
    yield store
    store.close()


def edited(data, change):
    content = json.loads(data)
    change(content)
    return json.dumps(content).encode()


def test_a_restored_trial_is_identical_and_can_be_carried_on(trial, store, other):
    for original in (trial, store.add(awkward())):
        data = export.export_bytes(original)
        copy = export.restore(other, data, "trial.json")
        assert (copy.name, copy.lines()) == (original.name, original.lines())
        assert export.export_bytes(copy) == data
    copy = other.get(trial.name)
    assert copy.decide("E") == trial.decide("E")


def test_a_trial_is_restored_under_another_name_but_never_over_one(trial, store):
    data = export.export_bytes(trial)
    with pytest.raises(TrialError, match=r"x\.json cannot be restored as .* another name"):
        export.restore(store, data, "x.json")
    assert export.restore(store, data, "x.json", "Copy").lines() == trial.lines()
    assert store.names() == ["Copy", trial.name]


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: codecs.BOM_UTF8 + data,
        lambda data: data.decode().encode("utf-16"),
        lambda data: json.dumps(json.loads(data)).encode(),
    ],
    ids=["Windows line ends", "byte-order mark", "UTF-16", "on one line"],
)
def test_an_export_survives_an_editor(trial, other, resave):
    data = resave(export.export_bytes(trial))
    assert export.is_export(data, "renamed.txt")
    assert export.restore(other, data, "renamed.txt").lines() == trial.lines()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c["events"].pop(), "cut short: it has 22 events, and had 23"),
        (lambda c: c["events"].pop(4), "Event 5 is missing"),
        (lambda c: c["events"].clear(), "it has no events"),
        (lambda c: c["events"][9].update(actor="someone else"), "Event 10 was altered"),
        (lambda c: c["events"][2].pop("nonce"), "Event 3 is damaged"),
        (lambda c: c["events"][2].update(position="3"), "Event 3 is damaged"),
        (lambda c: c.update(trial="Another"), "does not match its checksum"),
        (lambda c: c.update(events=7), "at its field 'events'"),
        (lambda c: c.update(more=1), "at its field 'more'"),
        (lambda c: c.update(trialapp_export=3, more=1), "format 3, from a newer trialapp"),
        (lambda c: c.clear(), "not a trial exported by trialapp"),
    ],
)
def test_a_bad_export_is_refused_by_name_and_changes_nothing(trial, other, change, cause):
    with pytest.raises(TrialError, match=rf"^bad\.json cannot be restored\. .*{cause}"):
        export.restore(other, edited(export.export_bytes(trial), change), "bad.json")
    assert other.names() == []


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.data())
def test_any_cut_and_any_changed_character_is_refused(trial, other, choices):
    data = export.export_bytes(trial).rstrip()
    at = choices.draw(st.integers(0, len(data) - 1))
    for bad in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]):
        assert export.is_export(bad, "bad.json")
        with pytest.raises(TrialError, match=r"^bad\.json cannot be restored"):
            export.restore(other, bad, "bad.json")
    assert other.names() == []


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"level":0.04', '"level":0.05', "decision 2 .* differs in level"),
        ('"procedure":"lond"', '"procedure":"toad"', "procedure is 'toad'"),
    ],
)
def test_a_whole_chain_is_refused_if_its_decisions_do_not_follow(trial, other, old, new, cause):
    lines, previous = [], ""
    for line in trial.lines():
        line = line._replace(payload=line.payload.replace(old, new), previous=previous)
        previous = chain.digest(line)
        lines.append(line._replace(hash=previous))
    data = export.export_bytes(other.restore("Rewritten", lines))
    with pytest.raises(TrialError, match=cause):
        export.restore(other, data, "bad.json", "Copy")


@pytest.mark.parametrize(
    ("event", "count", "cause"),
    [
        ("[", 1_000_000, "its JSON cannot be read"),
        ("1,", 9_000_000, "at its field 'events'"),
        ("[[[[[[[[]]]]]]]],", 7_000_000, "more than an export of 400,000 events"),
    ],
)
def test_json_that_would_swell_is_refused_within_a_small_servers_memory(
    tmp_path, event, count, cause
):
    head = '{"trialapp_export": 1, "trial": "T", "fingerprint": "", "checksum": "", "events": ['
    path = tmp_path / "trial.json"
    path.write_text(head + event * count + "1]}")
    done = capped("import", path)
    path.unlink()
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_a_table_is_not_taken_for_an_export():
    assert not export.is_export(b"arm,n,events\ntrialapp_export,20,9\n", "arms.csv")


def test_a_damaged_ledger_is_not_exported(trial, db):
    tamper(db, "UPDATE events SET actor = 'someone else' WHERE position = 3")
    with pytest.raises(TrialError, match="Event 3 was altered"):
        export.export_bytes(trial)


def test_a_committee_member_can_neither_export_nor_restore(trial, store):
    member = signed_in(store, "Member", "member", trial.name)
    with pytest.raises(TrialError, match="statisticians"):
        export.export_bytes(member.get(trial.name))
    with pytest.raises(TrialError, match="administrator"):
        export.restore(member, export.export_bytes(trial), "trial.json", "Copy")
