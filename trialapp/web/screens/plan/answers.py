"""The Plan screen's answers."""

import streamlit as st

from trialapp import figures
from trialapp.charts.planning import power_curve
from trialapp.planning import boundaries, explanations, tables
from trialapp.planning.plan import Plan
from trialapp.planning.power import curves
from trialapp.planning.tables import PlanTable
from trialapp.trial import guarantees
from trialapp.web.widgets import plots, text
from trialapp.wording import sentences


def level_alone(plan: Plan, prompt: str, *, directed: bool) -> None:
    """What needs no effect. The result that is needed does need a direction."""
    text.info(prompt)
    with st.container(horizontal=True):
        _level(plan.level())
    for sentence in explanations.before_an_effect(plan) if directed else ():
        text.paragraph(sentence)
    text.caption(explanations.basis(plan))


def _level(level: float) -> None:
    st.metric("Next level", figures.probability(level), help=sentences.TERMS["level"], border=True)


def next_arm(plan: Plan) -> None:
    with st.spinner("Working out the power"):
        arm, said = plan.next_arm(), explanations.next_arm(plan)
        whole, close = curves(plan.given, arm.level, plan.n, arm.size)
    queue, smallest = plan.state.unslotted, arm.size.smallest
    looks = plan.given.looks
    with st.container(horizontal=True):
        _level(arm.level)
        power = explanations.percent(arm.power.total, target=plan.target)
        most = "at most " * bool(looks)
        st.metric(f"Power with {most}{plan.n:,} patients", text.md(power), border=True)
        if looks:
            size = explanations.expected_size(plan.given, plan.n, arm.level)
            why = "The average over the analyses at which the arm may end, if the assumptions hold."
            unit = boundaries.unit(plan.given)
            st.metric(f"Expected {unit}", f"{size:,.0f}", help=why, border=True)
        needed = "Out of reach" if smallest is None else f"{smallest:,}"
        st.metric(f"Patients for {figures.percent(plan.target)} power", needed, border=True)
        if smallest and plan.given.allocation:
            st.metric(
                "And their controls", f"{plan.given.beside(smallest).control_n:,}", border=True
            )
    for sentence in said:
        text.paragraph(sentence)
    _show(tables.looks(plan))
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
    if queue and plan.state.slots_left != 0:
        notes.append(f"{queue[0].name} is next; a new arm would follow the running ones, as below.")
    text.caption(" ".join(notes))


def running_arms(plan: Plan) -> None:
    if table := tables.running_arms(plan):
        text.heading("Running arms")
        _show(table)
        text.caption(
            "At today's levels, with each look where it is planned and the assumptions above. The "
            "real boundary follows where the arm's looks fall, which only the monitors and the "
            "statistician know. An arm without a look yet takes the next slot in its planned order."
        )
        text.info(boundaries.KEEP_TO_THE_PLAN)


def future_arms(plan: Plan) -> None:
    with st.spinner("Working out the chances"):
        table = tables.future_arms(plan)
    for warning in explanations.table_warnings(plan):
        text.warning(warning)
    _show(table)
    text.paragraph(explanations.graduates(plan.current))
    _show(tables.waiting_arms(plan, plan.current))
    text.caption(" ".join((explanations.chances(plan.given), *explanations.blinded(plan))))


def price(plan: Plan) -> None:
    if (rule := plan.proposed_rule) is None:
        return
    with st.spinner("Working out the price"):
        said = explanations.price(plan, rule)
        proposed = None if plan.what_if.effect is None else plan.proposed
    text.paragraph(said)
    if proposed:
        _show(tables.price(plan, proposed))
        _show(tables.waiting_arms(plan, plan.current, proposed))
        text.paragraph("\n".join(map(explanations.graduates, (plan.current, proposed))))
    found = guarantees.trial_guarantee(plan.state, rule)
    text.caption(" ".join(("N itself is not changed here.", *found.losses, *found.caveats)))


def _show(table: PlanTable | None) -> None:
    if table:
        text.table(table.header, table.rows)
