"""What surrounds every screen: the menu, the open trial's name, and the report of a refusal."""

from contextlib import suppress

import streamlit as st

from trialapp.errors import TrialError
from trialapp.web import context, forms, screens, style, text


def run() -> None:
    st.set_page_config(page_icon=str(style.ICON), layout="wide", initial_sidebar_state="auto")
    trial = None
    with suppress(TrialError):  # a screen that needs the trial reports this itself
        trial = context.optional_trial()
    page = _menu(can_edit=trial is None or trial.can_edit)
    style.apply()
    if trial:
        with st.sidebar:
            st.caption("Open trial")
            st.markdown(f"**{text.md(trial.name)}**")
    try:
        forms.show_outcome()
        page.run()
    except TrialError as error:
        text.error(str(error))
        screens.link("trials", "Go to Trials")


def _menu(*, can_edit: bool) -> st.Page:
    sections: dict[str, list[st.Page]] = {}
    for name, screen in screens.SCREENS.items():
        if not screens.path(name).exists():
            continue
        page = st.Page(
            screens.path(name),
            title=screen.title,
            icon=f":material/{screen.icon}:",
            url_path=name,
            default=name == "trials",
            visibility="hidden" if screen.for_statisticians and not can_edit else "visible",
        )
        sections.setdefault(screen.section, []).append(page)
    return st.navigation(sections, expanded=True)
