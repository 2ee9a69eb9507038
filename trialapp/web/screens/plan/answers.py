"""The Plan screen's answers."""

import streamlit as st

from trialapp import figures
from trialapp.charts.planning import power_curve
from trialapp.planning import explanations, tables
from trialapp.planning.plan import Plan
from trialapp.planning.power import curves
from trialapp.trial import guarantees
from trialapp.web.widgets import plots, text
from trialapp.wording import sentences


def next_arm(plan: Plan) -> None:
    with st.spinner("Working out the power"):
        arm, said = plan.next_arm(), explanations.next_arm(plan)
        whole, close = curves(plan.given, arm.level, plan.n, arm.size)
    queue, smallest = plan.state.queue, arm.size.smallest
    with st.container(horizontal=True):
        level = figures.probability(arm.level)
        st.metric("Next level", level, help=sentences.TERMS["level"], border=True)
        power = explanations.percent(arm.power.total, target=plan.target)
        st.metric(f"Power with {plan.n:,} patients", text.md(power), border=True)
        needed = "Out of reach" if smallest is None else f"{smallest:,}"
        st.metric(f"Patients for {figures.percent(plan.target)} power", needed, border=True)
    for sentence in said:
        text.paragraph(sentence)
    for caution in explanations.cautions(plan):
        text.warning(caution)
    charts = {"whole": whole, "close": close} if close else {"whole": whole}
    for column, (name, curve) in zip(st.columns(len(charts)), charts.items(), strict=True):
        with column:
            figure = power_curve(curve, plan.target, plan.n, arm.size, close=name == "close")
            plots.show(figure, f"power:{name}", "Power against the number of patients in the arm")
    accuracy, test = explanations.accuracy(plan.given), explanations.test(plan.given.method)
    notes = [explanations.basis(plan), f"Power is {accuracy} for {test}."]
    if plan.given.saw_toothed:
        notes.append(
            "It is saw-toothed because the threshold moves by whole patients, so one patient more "
            "can lower it."
        )
    if queue:
        notes.append(f"{queue[0].name} is next; a new arm would follow the running ones, as below.")
    text.caption(" ".join(notes))


def future_arms(plan: Plan) -> None:
    with st.spinner("Working out the chances"):
        table = tables.future_arms(plan)
    for warning in explanations.table_warnings(plan):
        text.warning(warning)
    text.table(table.header, table.rows)
    text.paragraph(explanations.graduates(plan.current))
    text.caption(explanations.chances(plan.given))


def price(plan: Plan) -> None:
    with st.spinner("Working out the price"):
        proposed = plan.proposed
    if proposed is None:
        return
    text.paragraph(explanations.price(plan, proposed.rule))
    table = tables.price(plan, proposed)
    text.table(table.header, table.rows)
    text.paragraph(f"{explanations.graduates(plan.current)}\n{explanations.graduates(proposed)}")
    found = guarantees.trial_guarantee(plan.state, proposed.rule)
    text.caption(" ".join(("N itself is not changed here.", *found.losses, *found.caveats)))
