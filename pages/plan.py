"""What the next arms will face and need, and what a larger N would cost. Only ever a what-if."""

import streamlit as st

from trialapp.planning import explanations
from trialapp.planning.plan import Plan
from trialapp.web import context
from trialapp.web.screens.plan import answers, saved_plans
from trialapp.web.screens.plan.session import Session
from trialapp.web.widgets import text

trial = context.optional_trial()
state = trial.open_state if trial else None
session = Session(state)

text.title("Plan", trial.name if trial else None)
text.info(explanations.WHAT_IF)
blank = session.choose_source()
fields = session.fields(blank=blank)
with st.container(border=True):
    fields.draw_design()
    fields.draw_assumptions()
    st.button("Start again", on_click=session.load, args=(None, blank), type="tertiary")

text.heading("The next arm")
next_place = st.container()

text.heading("Future arms")
text.caption(
    "In the order of testing. Click the empty last row to add an arm, and a cell to change it. "
    "A blank cell takes the assumption at the top of this screen."
)
fields.draw_arms()
future_place = st.container()

text.heading("The price of a larger N")
fields.draw_bound()
price_place = st.container()

# Each answer builds on the one before, so an error in one leaves those above it standing.
first = second = whole = None
with next_place, text.refusals():
    if fields.better is None:  # a wrong default would plan for the opposite effect
        text.info("Choose whether a higher or a lower outcome is better for the patient.")
    else:
        first = Plan(state, fields.what_if())
        answers.next_arm(first)
        answers.running_arms(first)
if first:
    with future_place, text.refusals():
        plan = Plan(state, first.what_if.model_copy(update={"arms": fields.arms()}))
        answers.future_arms(plan)
        second = plan
if second:
    with price_place, text.refusals():
        plan = Plan(state, second.what_if.model_copy(update={"new_bound": fields.new_bound()}))
        answers.price(plan)
        session.remember(plan.what_if)
        whole = plan

text.heading("Scenarios")
saved_plans.scenarios(trial, state, session, whole)
