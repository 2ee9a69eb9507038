"""Who is in this tab of a shared server, and how they sign in and out."""

import streamlit as st

from trialapp import checks
from trialapp.store.access.people import NOBODY, Person
from trialapp.store.access.sign_in import SignIns
from trialapp.web.server.join import COOKIE, SIGN_OUT_PATH
from trialapp.web.server.site import Site
from trialapp.web.widgets import text


def person(site: Site, sign_ins: SignIns) -> Person:
    """Whoever used a personal link in this browser, else whoever the provider vouches for."""
    linked = sign_ins.person(st.context.cookies.get(COOKIE))
    if linked != NOBODY or not _with_provider(site):
        return linked
    email = str(st.user.get("email") or "").strip()
    # Some providers leave the claim out, and vouch for every address that they give.
    if not email or str(st.user.get("email_verified", True)).lower() != "true":
        return NOBODY
    words = "".join(c if c.isprintable() else " " for c in str(st.user.get("name") or "")).split()
    name = " ".join(words)[: checks.MAX_NAME]
    address = email.lower() if email.isascii() else email  # other letters can fold into ASCII
    return Person(f"{name} ({address})" if name else address, email=address)


def door(site: Site, who: Person) -> None:
    """All that someone with no role sees, whatever address they asked for."""
    if not _with_provider(site):
        text.title("Sign in")
        text.paragraph(
            "To sign in, open the personal link that you were sent. If you have none, or your "
            "access has ended, ask the trial's statistician for a new link."
        )
        if site.provider and st.button("Sign in with your institution", type="primary"):
            st.login()
        return
    text.title("No access yet")
    if who.email:
        text.paragraph(
            f"You are signed in as {who.email}, which has no role on this server. Ask the trial's "
            "statistician to give that address one, then reload this page."
        )
    else:
        text.paragraph(
            "Your institution gave no verified e-mail address for you. Ask the trial's "
            "statistician for a personal link."
        )
    _sign_out_of_provider()


def badge(who: Person) -> None:
    """The name that changes are recorded under, and the way out."""
    st.caption(f"Signed in as {text.md(who.name)}")
    if who.browser:
        st.html(
            f'<a href="{SIGN_OUT_PATH}" style="font-size: 0.875rem; color: inherit">Sign out</a>'
        )
    else:
        _sign_out_of_provider()


def _with_provider(site: Site) -> bool:
    return site.provider is not None and st.user.get("is_logged_in") is True


def _sign_out_of_provider() -> None:
    if st.button("Sign out"):
        st.logout()
