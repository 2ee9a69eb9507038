import io
import pickle
from functools import partial

import pytest

from tests.store.helpers import PLANTED, TRIAL, signed_in, small_trial, tamper
from tests.support import notes
from trialapp import TrialError
from trialapp.store.access.people import NOBODY, Person
from trialapp.trial.draft import Draft
from trialapp.trial.ledger import chain
from trialapp.trial.ledger.events import NoteAdded, ScenarioSaved

DESIGN = {"endpoint": "binomial", "better": "higher"}


@pytest.fixture
def member(store, trial):
    return signed_in(store, "Member", "member").get(TRIAL)


def pickled(thing):
    """Pickling reaches every object that this one refers to, and protocol 0 writes digits."""
    pickler = pickle.Pickler(buffer := io.BytesIO(), protocol=0)
    pickler.dispatch_table = {partial: lambda source: (str, ("A source of rows",))}
    pickler.dump(thing)
    return buffer.getvalue()


def planted_in(thing):
    return [number for number in PLANTED if str(number).encode() in pickled(thing)]


def refusal(call, *arguments, **keywords):
    with pytest.raises(TrialError) as refused:
        call(*arguments, **keywords)
    return str(refused.value)


def save(trial, name, *, closed=False, remove=False):
    event = ScenarioSaved(name=name, content=None if remove else {"arms": 2}, closed=closed)
    trial.atomically(lambda draft: draft.append(event))


def test_nothing_that_a_member_is_given_refers_to_blinded_outcomes(trial, member):
    assert planted_in(trial.state) == list(PLANTED)
    drafted = member.atomically(lambda draft: draft.state)
    given = [member.state, member.open_state, drafted, member.verify(), member.access_history()]
    assert planted_in(given) == []
    assert [b"source of rows" in pickled(thing) for thing in (trial.state, given)] == [True, False]
    assert member.decisions().equals(trial.decisions())
    assert member.next_level == trial.next_level
    assert not member.can_edit
    assert "statisticians" in refusal(member.lines)


def test_a_decision_opens_its_outcomes_to_a_member(trial, member):
    assert planted_in(member.state) == []
    trial.decide("B")
    assert planted_in(member.state) == list(PLANTED)


def test_a_members_step_is_refused_before_it_can_tell_anything(trial, member):
    before = trial.lines()
    messages = {
        refusal(member.decide, "B"),
        refusal(member.withdraw_arm, "B", reason="Does it have outcomes?"),
        refusal(member.correct_outcomes, 6, n=1, events=0, reason="Is there such an entry?"),
        refusal(member.record_outcomes, "B", n=1, events=0),
        refusal(member.add_note, "A note"),
        refusal(member.atomically, lambda draft: draft.append(NoteAdded(arm=None, text="x"))),
        refusal(save, member, "Closed", closed=True),
    }
    assert messages == {"Only the trial's statisticians can do that."}
    assert trial.lines() == before


def test_a_member_saves_open_what_ifs_and_cannot_displace_a_closed_one(trial, member):
    save(trial, "Interim", closed=True)
    assert "not free" in refusal(save, member, "interim")
    assert "not free" in refusal(save, member, "Interim", remove=True)
    save(member, "Two more arms")
    save(member, "Two more arms", remove=True)
    assert [line.actor for line in trial.lines()[-2:]] == ["Member", "Member"]
    assert trial.verify().ok


def test_a_member_learns_where_a_ledger_was_altered_and_not_what_it_holds(member, location):
    tamper(location, "UPDATE events SET payload = payload || ' ' WHERE position = 6")
    assert member.verify().problems == ("Event 6 was altered: it does not match its hash.",)


@pytest.mark.parametrize("who", ["nobody", "signed in", "another trial's statistician"])
def test_a_stranger_cannot_tell_a_trial_from_one_that_does_not_exist(store, who):
    small_trial(store, "Theirs")
    stranger = {
        "nobody": store.seen_by(NOBODY),
        "signed in": store.seen_by(Person("Stranger", email="stranger@example.org")),
        "another trial's statistician": signed_in(store, "Stranger", "statistician", "Theirs"),
    }[who]
    draft = Draft.create(TRIAL, **DESIGN)

    def all_it_can_learn():
        return [
            (stranger.names(), stranger.managed(), stranger.has(TRIAL), stranger.can_create),
            refusal(stranger.get, TRIAL),
            refusal(stranger.team, TRIAL),
            refusal(stranger.create, TRIAL, **DESIGN),
            refusal(stranger.add, draft),
            refusal(stranger.restore, TRIAL, chain.seal(draft.events, after=None, actor="x")),
        ]

    before = all_it_can_learn()
    small_trial(store)
    assert all_it_can_learn() == before


def test_a_signed_in_store_does_not_lead_to_anothers(store, trial):
    theirs = signed_in(store, "Member", "member")
    assert "direct access" in refusal(theirs.seen_by, store.person)
    assert "direct access" in refusal(theirs.sign_ins)


def test_revoking_stops_a_handle_that_is_already_open(store, trial):
    theirs = signed_in(store, "Statistician", "statistician")
    handle, team = theirs.get(TRIAL), theirs.team(TRIAL)
    handle.add_note("Before")
    assert store.team(TRIAL).revoke("statistician") == "statistician"
    for use in ("state", "open_state", "can_edit", "next_level"):
        assert "no longer have a role" in refusal(getattr, handle, use)
    for call in (handle.lines, handle.verify, handle.access_history):
        assert "no longer have a role" in refusal(call)
    assert "no longer have a role" in refusal(handle.add_note, "After")
    assert "Only statisticians" in refusal(team.invite, "Statistician", "statistician")
    assert theirs.names() == []
    assert [(record.actor, note) for record, note in notes(trial.state)] == [
        ("Statistician", "Before")
    ]


def test_a_step_is_not_stored_if_the_role_ends_while_it_runs(store, trial):
    handle = signed_in(store, "Statistician", "statistician").get(TRIAL)

    def steps(draft):
        draft.add_note("Slow")
        store.team(TRIAL).revoke("Statistician")

    assert "no longer have a role" in refusal(handle.atomically, steps)
    assert notes(trial.state) == []


def test_an_administrator_becomes_the_statistician_of_a_trial_that_they_create(store):
    theirs = signed_in(store, "Administrator", "administrator")
    made = theirs.create("New", **DESIGN)
    assert made.can_edit
    assert made.lines()[0].actor == "Administrator"
    assert [change.actor for change in made.access_history()] == ["Administrator"]


def test_an_administrator_sees_a_trial_only_by_taking_a_recorded_role(store, trial):
    theirs = signed_in(store, "Administrator", "administrator")
    assert (theirs.names(), theirs.managed()) == ([], [TRIAL])
    assert "People screen" in refusal(theirs.get, TRIAL)
    theirs.team(TRIAL).join("member")
    assert theirs.get(TRIAL).state.blinded
    assert "first revoke" in refusal(theirs.team(TRIAL).join, "statistician")
    assert [change.what for change in trial.access_history()] == [
        "Took the role of a committee member, as an administrator."
    ]


def test_only_statisticians_manage_a_trials_people_and_only_administrators_the_servers(
    store, trial
):
    team = signed_in(store, "Member", "member").team(TRIAL)
    statistician = signed_in(store, "Statistician", "statistician")
    for message in (
        refusal(team.people),
        refusal(team.history),
        refusal(team.invite, "Friend", "member"),
        refusal(team.admit, "Friend", "member", "friend@example.org"),
        refusal(team.join, "statistician"),
        refusal(team.revoke, "Statistician"),
        refusal(statistician.team(None).invite, "Friend", "administrator"),
    ):
        assert "administrators manage" in message
    assert "one of member, monitor, statistician" in refusal(
        statistician.team(TRIAL).invite, "Friend", "administrator"
    )


def test_grants_sign_ins_and_revocations_are_recorded_with_who_made_them(store, trial):
    team = signed_in(store, "Statistician", "statistician").team(TRIAL)
    team.admit("Member", "member", "Member@Example.org")
    team.revoke("member@example.org")
    changes = trial.access_history()
    assert [(change.actor, change.what.split(",")[0]) for change in changes] == [
        (store.person.name, "Made Statistician a statistician"),
        ("Statistician", "Signed in as a statistician"),
        ("Statistician", "Made Member a committee member"),
        ("Statistician", "Revoked the role of Member as a committee member."),
    ]
    assert changes == sorted(changes, key=lambda change: change.at)


def test_an_address_has_a_role_only_once_it_is_given_one(store, trial):
    theirs, team = store.seen_by(Person("M", email="m@example.org")), store.team(TRIAL)
    assert theirs.names() == []
    assert "one address" in refusal(team.admit, "Member", "member", "m@example.org, n@example.org")
    team.admit("Member", "member", " M@example.org ")
    assert theirs.get(TRIAL).state.blinded
    assert "first revoke" in refusal(team.admit, "Alias", "statistician", "m@example.org")
