"""The People screen's widgets for one team."""

import threading
from dataclasses import dataclass, field
from functools import partial
from urllib.parse import urlsplit

import streamlit as st

from trialapp.figures import count
from trialapp.store.access.people import Role
from trialapp.store.access.sign_in import LINK_DAYS, link_url
from trialapp.store.access.team import MAX_LINK_DAYS, Team, Teammate
from trialapp.trial.ledger.chain import new_nonce
from trialapp.web import context
from trialapp.web.widgets import forms, text

_ROLES: dict[Role, tuple[str, str]] = {
    "member": (
        "Committee member",
        "Reads decisions, plans and simulates. Never sees outcomes of running arms.",
    ),
    "monitor": (
        "Monitor",
        "Of the data monitoring committee. Reads the results of running arms, and changes nothing.",
    ),
    "statistician": ("Statistician", "Sees all outcomes, records decisions and manages people."),
    "administrator": ("Administrator", "Creates trials and manages everyone's roles."),
}


@dataclass
class _Filling:
    """A new nonce empties the form. The two runs of a double click overlap, and make one link."""

    nonce: str = field(default_factory=new_nonce)
    link: tuple[str, int, str] | None = None  # whose, its days and its address
    lock: threading.Lock = field(default_factory=threading.Lock)


def manage(team: Team) -> None:
    """Who is in the team, a form to add someone, and the record of changes."""
    mates = team.people()
    if not mates:
        text.caption("Nobody has a role yet.")
    for mate in mates:
        _row(team, mate)
    st.subheader("Invite someone" if team.trial else "Add an administrator", anchor=False)
    _invitation(team)
    if team.trial:
        text.caption("The Audit screen lists every grant, sign-in and revocation.")
    else:
        changes = ((f"{one.at:%Y-%m-%d %H:%M}", one.actor, one.what) for one in team.history())
        text.table(("When (UTC)", "Who", "What"), changes)


def offer_role(team: Team) -> None:
    """For an administrator who has no role in the trial."""
    text.info(f"You have no role in {team.trial}, so you see only its people.")
    with st.container(horizontal=True):
        for role in team.roles:
            if st.button(f"Join as {_ROLES[role][0].lower()}"):
                forms.attempt(partial(team.join, role), "You have the role.")


def _row(team: Team, mate: Teammate) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        who = text.with_asides(f" · {_ROLES[mate.role][0]}", mate.ways)
        st.html(text.strong(mate.name) + who, width="stretch")
        with st.popover("Revoke", key=f"revoking:{team.trial}:{mate.name}"):
            text.paragraph(f"{mate.name} loses this role at once, on every device.")
            if st.button("Revoke the role", key=f"revoke:{team.trial}:{mate.name}", type="primary"):
                forms.attempt(
                    lambda: team.revoke(mate.name), f"{mate.name} no longer has the role."
                )


def _invitation(team: Team) -> None:
    filling: _Filling = st.session_state.setdefault(f"invitation:{team.trial or ''}", _Filling())
    nonce = filling.nonce
    with st.form(f"{nonce}:form"):
        name = st.text_input("Name", key=f"{nonce}:name", autocomplete="off")
        role: Role = team.roles[0]
        if team.trial:
            role = st.radio(
                "Role",
                team.roles,
                format_func=lambda one: _ROLES[one][0],
                captions=[_ROLES[one][1] for one in team.roles],
                key=f"{nonce}:role",
            )
        days = st.number_input(
            "Days to use the link", 1, MAX_LINK_DAYS, LINK_DAYS, key=f"{nonce}:days", width=220
        )
        email = context.site().provider and st.text_input(
            "E-mail address, to sign in through the institution in place of a link",
            key=f"{nonce}:email",
            autocomplete="off",
        )
        submitted = st.form_submit_button("Invite", type="primary")

    def invite() -> None:
        address = _address()
        with filling.lock:
            if filling.nonce != nonce:
                return
            if email:
                team.admit(name, role, email)
                filling.link = None
            else:
                secret = team.invite(name, role, days=days)
                filling.link = (name.strip(), days, link_url(address, secret))
            filling.nonce = new_nonce()

    if submitted:
        forms.attempt(invite, f"{name.strip()} has the role.")
    elif filling.link:
        invited, lasts, url = filling.link
        text.success(
            f"Send this link to {invited}, and to nobody else. It works once, within "
            f"{count(lasts, 'day')}. Copy it now: only its hash is stored. For a second device, "
            "invite the same name again."
        )
        st.code(url, language=None, wrap_lines=True)


def _address() -> str:
    seen = urlsplit(st.context.url or context.site().address)
    return context.site().url or f"{seen.scheme}://{seen.netloc}"
