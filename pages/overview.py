"""The committee's page: which arms go on, why, and what is left."""

import streamlit as st

from trialapp.web import context, menu
from trialapp.web.screens.overview import beside_control, between_boundaries, follow, overview
from trialapp.web.widgets import plots, text

trial = context.trial()
state, view = overview(trial)

text.title(trial.name)
text.caption(f"{view.question} Levels are set by {state.rule.entry.title}.")
with st.container(horizontal=True):
    for label, value, explanation in view.metrics:
        st.metric(label, value, help=explanation, border=True)
if trial.role == "monitor":
    menu.link("closed", "This is the open view. Running arms' results are on the Closed overview")
for news in view.news:
    text.success(news)
for warning in view.warnings:
    text.warning(warning)

text.heading("Recommendations")
if state.arms:
    st.html(f'<div class="ta-stacking">{view.arms}</div>')
    text.caption(f"A level is the threshold that an arm's p-value must meet. {view.futility}")
else:
    text.info("No arm is registered yet.")
if trial.can_edit and not state.slots:
    menu.link("arms", "Next: register arms and enter their outcomes")
for note in view.notes:
    text.paragraph(note)
if view.description:
    with st.container(border=True):
        text.paragraph(view.description)

text.heading("Levels and p-values")
figure, caption = view.trajectory
plots.show(figure, "trajectory", "Each arm's p-value and level, in the order of testing")
text.caption(caption)

if view.forests:
    text.heading("Effects")
for number, (figure, caption) in enumerate(view.forests):
    plots.show(figure, f"forest{number or ''}", "Each decided arm's effect against its control")
    text.caption(caption)

if view.charted:
    beside_control(state, view.charted)

if view.looked:
    between_boundaries(state, view.looked)

if view.timeline:
    text.heading("Timeline")
    plots.show(view.timeline, "timeline", "When each arm and control enrolled and was analysed")
    undated = f" Not shown, having no dates: {view.undated:,} of the arms and controls."
    text.caption(
        "Bars show enrolment. A marker is at the analysis date, or without one at the end of "
        f"enrolment.{undated if view.undated else ''}"
    )

text.heading("How sure are we?")
text.paragraph(view.guarantee)
with st.expander("The design"):
    st.html(view.design)

follow(trial, state)
