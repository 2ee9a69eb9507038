"""Who has a role in a trial: personal links, revoking, and the server's administrators."""

import streamlit as st

from trialapp.web import context, menu
from trialapp.web.screens import people
from trialapp.web.widgets import text

store = context.store()
text.title("People")
if store.person.owner:
    text.info(
        "On your own computer nobody signs in. To give a committee access, start the app with "
        "trialapp serve --shared."
    )
    st.stop()

managed = store.managed()
if not (managed or store.can_create):
    text.info("This screen is for the trial's statisticians.")
    menu.link("trials", "Go to Trials")
    st.stop()

if managed:
    wanted = context.trial_name()
    # Another trial is never chosen in place of the open one: its link would go to the wrong person.
    first = managed.index(wanted) if wanted in managed else None
    name = st.selectbox("Trial", managed, 0 if wanted is None and len(managed) == 1 else first)
    if name:
        if name not in store.names():
            people.offer_role(store.team(name))
        people.manage(store.team(name))
else:
    text.info("There is no trial yet. Create one, then invite its committee here.")

if store.can_create:
    text.heading("Administrators")
    text.caption(
        "Administrators create trials, know every trial's name and manage everyone's roles. They "
        "see a trial only after taking a role in it, which its audit trail records."
    )
    with st.expander("Manage the administrators"):
        people.manage(store.team(None))
