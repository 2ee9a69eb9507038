"""A monitor reads the closed state, and changes nothing."""

import pytest

from tests.store.access.test_roles import PLANTED, planted_in, refusal, save
from tests.store.helpers import TRIAL, signed_in, tamper
from trialapp.store import export
from trialapp.store.access.people import Person
from trialapp.trial.ledger.events import NoteAdded, ScenarioSaved


@pytest.fixture
def theirs(store, trial):
    return signed_in(store, "Monitor", "monitor")


@pytest.fixture
def monitor(theirs):
    return theirs.get(TRIAL)


@pytest.mark.parametrize(
    ("role", "unblinded", "edits", "saves"),
    [
        ("statistician", True, True, True),
        ("monitor", True, False, False),
        ("member", False, False, True),
    ],
)
def test_what_each_role_may_do(store, trial, role, unblinded, edits, saves):
    seen = signed_in(store, "Someone", role).get(TRIAL)
    assert (seen.role, seen.unblinded) == (role, unblinded)
    assert (seen.can_edit, seen.can_save_what_ifs) == (edits, saves)
    assert planted_in(seen.state) == (list(PLANTED) if unblinded else [])
    assert planted_in(seen.open_state) == []


def test_a_monitor_changes_nothing(trial, monitor, theirs):
    before = trial.lines()
    assert "statisticians" in refusal(monitor.decide, "B")
    assert "statisticians" in refusal(monitor.add_note, "B looks weak")
    note = NoteAdded(arm=None, text="B looks weak")
    assert "change nothing" in refusal(monitor.atomically, lambda draft: draft.append(note))
    assert "change nothing" in refusal(save, monitor, "Without B")
    assert trial.lines() == before
    team = theirs.team(TRIAL)
    assert "manage these people" in refusal(team.invite, "Friend", "member")
    assert "manage these people" in refusal(team.revoke, "Monitor")
    assert theirs.managed() == []


def test_a_monitor_gets_no_ledger_rows_or_export(monitor):
    for getting in (monitor.lines, monitor.packed_rows, lambda: export.export_bytes(monitor)):
        assert "statisticians" in refusal(getting)


def test_verify_tells_a_monitor_what_it_tells_a_statistician(store, trial, monitor, location):
    tamper(location, "UPDATE events SET format = 99 WHERE position = 6")
    assert not trial.verify().ok
    assert monitor.verify() == trial.verify()


def test_a_revoked_monitor_reads_no_more(store, monitor):
    assert store.team(TRIAL).revoke("Monitor") == "monitor"
    assert "no longer" in refusal(lambda: monitor.state)
    assert store.team(TRIAL).history()[-1].what == "Revoked the role of Monitor as a monitor."


def test_a_member_who_becomes_a_monitor_meanwhile_saves_nothing(store, trial):
    team, address = store.team(TRIAL), "someone@example.org"
    team.admit("Someone", "member", address)
    seen = store.seen_by(Person("Someone", email=address)).get(TRIAL)

    def slowly(draft):
        team.revoke("Someone")
        team.admit("Someone", "monitor", address)
        draft.append(ScenarioSaved(name="Late", content={"arms": 2}, closed=False))

    assert "change nothing" in refusal(seen.atomically, slowly)
