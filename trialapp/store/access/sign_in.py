"""Personal links, and the cookies that they are exchanged for. Only hashes of both are stored."""

import hashlib
import secrets
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.store.access import people
from trialapp.store.access.people import NOBODY, Grant, Person, Role
from trialapp.store.database import Database
from trialapp.store.schema import grants, links, moment, settings, trials

LINK_DAYS = 7
SIGNED_IN_DAYS = 180
JOIN_PATH = "/join/"

_ADDRESS = "address"
_FIRST_LINK_DAYS = 1
_SECRET_LENGTH = 64


class Invitation(NamedTuple):
    """What a link offers. The first administrator's has no name until it is used."""

    name: str | None
    role: Role
    trial: str | None
    used: bool  # by the browser that asks; for any other, a used link is dead


class DeadLink(TrialError):
    """It does not say why, since whoever holds a dead link is owed nothing."""

    def __init__(self) -> None:
        super().__init__(
            "This link has expired, has been used already, or was withdrawn. Ask the person who "
            "sent it for a new one."
        )


def link_url(address: str, secret: str) -> str:
    return f"{address}{JOIN_PATH}{secret}"


def new_secret() -> str:
    return secrets.token_hex(_SECRET_LENGTH // 2)


def new_link(connection: Connection, days: float) -> tuple[str, str]:
    """The secret of a new link, and its hash."""
    secret = new_secret()
    connection.execute(insert(links).values(hash=_hash(secret), expires=moment(days)))
    return secret, _hash(secret)


class SignIns:
    """A link gives the role that it was made for, and never the other roles of someone with the
    same name: else one trial's statistician could invite their way into another."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def person(self, cookie: str | None) -> Person:
        """Whoever has this cookie, so long as they hold a role."""
        if not cookie:
            return NOBODY
        with self._database.transaction() as connection:
            return _person(connection, cookie)

    def invitation(self, secret: str, cookie: str | None = None) -> Invitation:
        """Look at a link without using it."""
        with self._database.transaction("snapshot") as connection:
            return _invitation(connection, secret, cookie)[0]

    def accept(
        self, secret: str, cookie: str | None = None, *, name: object = None, attempt: str = ""
    ) -> str:
        """Use a link up, and return the browser's new cookie.

        The roles behind its old ``cookie`` stay if they are the same person's, and else end.
        Repeating a random ``attempt`` gives the same cookie: a double click drops the first answer.
        """
        fresh = _hash(secret + attempt) if len(attempt) >= _SECRET_LENGTH else new_secret()
        with self._database.transaction("write") as connection:
            user = connection.scalar(select(links.c.browser).where(links.c.hash == _hash(secret)))
            for known in (cookie, fresh):
                if known and user == _hash(known):
                    return known
            invitation, trial_id = _invitation(connection, secret, None)
            who = invitation.name or _appoint_first(connection, secret, name)
            before = _person(connection, cookie)
            if before.browser and checks.name_key(before.name) == checks.name_key(who):
                mine = update(links).where(links.c.browser == before.browser)
                connection.execute(mine.values(browser=_hash(fresh)))
            elif cookie:
                _end(connection, cookie)
            this = update(links).where(links.c.hash == _hash(secret))
            connection.execute(this.values(browser=_hash(fresh), expires=moment(SIGNED_IN_DAYS)))
            title = people.TITLES[invitation.role]
            people.log(connection, trial_id, who, f"Signed in as {title}, with a personal link.")
        return fresh

    def sign_out(self, cookie: str) -> None:
        with self._database.transaction("write") as connection:
            _end(connection, cookie)

    def first_link(self) -> str | None:
        """With no administrator, the secret of a link that makes the first."""
        with self._database.transaction("write") as connection:
            if _has_administrator(connection):
                return None
            return new_link(connection, _FIRST_LINK_DAYS)[0]

    def address(self) -> str | None:
        """Where the shared server was last started, for links made on the command line."""
        with self._database.transaction() as connection:
            found = connection.scalar(select(settings.c.value).where(settings.c.name == _ADDRESS))
        return str(found) if found else None

    def remember_address(self, address: str) -> None:
        with self._database.transaction("write") as connection:
            connection.execute(delete(settings).where(settings.c.name == _ADDRESS))
            connection.execute(insert(settings).values(name=_ADDRESS, value=address))


def _hash(secret: str) -> str:
    """A secret has 256 random bits, so a quick hash without salt is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _person(connection: Connection, cookie: str | None) -> Person:
    held = people.held(connection, Person("", browser=_hash(cookie))) if cookie else []
    return Person(held[0].name, browser=held[0].browser) if held else NOBODY


def _end(connection: Connection, cookie: str) -> None:
    mine = update(links).where(links.c.browser == _hash(cookie), links.c.expires > moment())
    connection.execute(mine.values(expires=moment()))


def _has_administrator(connection: Connection) -> bool:
    return any(not grant.lapsed for grant in people.standing(connection, None))


def _invitation(
    connection: Connection, secret: str, cookie: str | None
) -> tuple[Invitation, int | None]:
    live = select(links).where(links.c.hash == _hash(secret), links.c.expires > moment())
    link = connection.execute(live).first()
    if link is None or link.browser not in (None, cookie and _hash(cookie)):
        raise DeadLink
    if row := connection.execute(people.STANDING.where(grants.c.link == link.hash)).first():
        grant = Grant(*row)
        trial = connection.scalar(select(trials.c.name).where(trials.c.id == grant.trial_id))
        return Invitation(grant.name, grant.role, trial, bool(link.browser)), grant.trial_id
    revoked = connection.scalar(select(grants.c.id).where(grants.c.link == link.hash))
    if revoked or _has_administrator(connection):
        raise DeadLink
    return Invitation(None, "administrator", None, used=False), None


def _appoint_first(connection: Connection, secret: str, name: object) -> str:
    who = checks.name("Your name", name)
    people.give(connection, None, "administrator", who, link=_hash(secret), email=None)
    people.log(connection, None, who, "Became the first administrator.")
    # Each start without an administrator printed a link, and logs keep them.
    given = select(grants.c.link).where(grants.c.link.is_not(None))
    connection.execute(delete(links).where(links.c.hash.not_in(given)))
    return who
