import pytest

from tests.store.helpers import TRIAL, behind, small_trial, sql
from trialapp import TrialError
from trialapp.store import schema
from trialapp.store.access import people, sign_in
from trialapp.store.access.people import NOBODY
from trialapp.store.access.sign_in import DeadLink, new_secret


@pytest.fixture
def links(store):
    return store.sign_ins()


@pytest.fixture
def team(store, trial):
    return store.team(TRIAL)


@pytest.fixture
def wait(monkeypatch):
    """Moves the clock on to this many days from the start of the test."""

    def until(day):
        for module in (people, sign_in):
            monkeypatch.setattr(module, "moment", lambda days=0: schema.moment(days + day))

    return until


def test_neither_a_link_nor_its_cookie_is_stored(links, team, location):
    secret = team.invite("Member", "member")
    cookie = links.accept(secret)
    stored = str([sql(location, f"SELECT * FROM {table}") for table in schema.metadata.tables])
    assert len(bytes.fromhex(secret)) == len(bytes.fromhex(cookie)) == 32
    assert secret not in stored
    assert cookie not in stored
    assert links.person(secret) == NOBODY
    for value in sql(location, "SELECT hash, browser FROM links")[0]:
        assert links.person(value) == NOBODY


def test_looking_at_a_link_leaves_it_and_accepting_uses_it_up(links, team):
    secret = team.invite("Member", "member")
    for _ in range(2):
        assert links.invitation(secret) == ("Member", "member", TRIAL, False)
    cookie = links.accept(secret)
    assert links.person(cookie).name == "Member"
    assert links.invitation(secret, cookie).used
    for use in (links.invitation, links.accept):
        with pytest.raises(DeadLink):
            use(secret)


def test_a_double_click_gets_the_same_cookie_and_another_attempt_gets_none(links, team):
    secret, attempt = team.invite("Member", "member"), new_secret()
    assert links.accept(secret, attempt=attempt) == links.accept(secret, attempt=attempt)
    with pytest.raises(DeadLink):
        links.accept(secret, attempt=new_secret())


def test_links_and_sign_ins_expire(store, links, team, wait):
    brief, used = team.invite("Late", "member", days=2), team.invite("Member", "member", days=2)
    theirs = behind(store, links.accept(used))
    wait(1.9)
    assert links.invitation(brief).name == "Late"
    wait(2.1)
    with pytest.raises(DeadLink):
        links.accept(brief)
    wait(179.9)
    assert theirs.names() == [TRIAL]
    wait(180.1)
    assert theirs.names() == []
    assert [mate.ways[0][:13] for mate in team.people()] == ["Link expired ", "Sign-in ended"]


def test_revoking_ends_every_device_and_unused_link_of_that_person(links, team):
    laptop, tablet = (links.accept(team.invite(name, "member")) for name in ("Member", "member"))
    unused, other = team.invite("Member", "member"), links.accept(team.invite("Other", "member"))
    team.revoke("MEMBER")
    assert links.person(laptop) == links.person(tablet) == NOBODY
    with pytest.raises(DeadLink):
        links.accept(unused, name="The first administrator")
    assert links.person(other).name == "Other"
    team.invite("Member", "member")
    assert links.person(laptop) == NOBODY


def test_one_browser_gathers_a_persons_trials_and_a_namesakes_link_gives_none(store, links, team):
    small_trial(store, "Second")
    first = links.accept(team.invite("Member", "member"))
    namesake = links.accept(store.team("Second").invite("Member", "statistician"))
    assert behind(store, namesake).names() == ["Second"]
    both = links.accept(store.team("Second").invite("Member", "statistician"), first)
    theirs = behind(store, both)
    assert [theirs.get(name).can_edit for name in (TRIAL, "Second")] == [False, True]
    assert links.person(first) == NOBODY


def test_another_persons_link_signs_the_browsers_last_user_out(store, links, team):
    before = links.accept(team.invite("Statistician", "statistician"))
    open_tab = behind(store, before)
    after = links.accept(team.invite("Member", "member"), before)
    assert behind(store, after).get(TRIAL).state.blinded
    assert open_tab.names() == []


def test_signing_out_ends_the_cookie_and_does_not_revive_the_link(links, team):
    secret = team.invite("Member", "member")
    cookie = links.accept(secret)
    links.sign_out(cookie)
    assert links.person(cookie) == NOBODY
    with pytest.raises(DeadLink):
        links.accept(secret)


def test_the_first_administrators_links_make_one_administrator(store, links):
    earlier, later = links.first_link(), links.first_link()
    with pytest.raises(TrialError, match="Your name is missing"):
        links.accept(later, name=" ")
    assert behind(store, links.accept(later, name="Administrator")).can_create
    assert links.first_link() is None
    store.team(None).revoke("Administrator")
    with pytest.raises(DeadLink):
        links.accept(earlier, name="Reader of an old log")
    assert links.first_link()
