"""Forms for the arms, the control and the design, and the statistician's table of them."""

from typing import Any

import streamlit as st

from trialapp import figures
from trialapp.store.handle import Trial
from trialapp.trial import Arm, Entry, State, cohorts_of
from trialapp.trial.evidence import control_entries, gather
from trialapp.trial.ledger.design import SETTINGS
from trialapp.trial.ledger.events import Schedule
from trialapp.web.widgets import design_fields, forms, text
from trialapp.web.widgets.advice import design_preview
from trialapp.wording import results, sentences

_DATES = {
    "opened": ("Opens", "Its first day of enrolment. Concurrent controls count from this day."),
    "closed": ("Closes", "Its last day of enrolment. Controls count up to this day."),
    "analysis": ("Planned analysis", "Arms are tested in order of this date, then as registered."),
}


def arms_table(state: State) -> None:
    """Every group's present data, running arms included."""
    rows: list[tuple[object, ...]] = []
    for name in state.controls:
        role = "Control of new arms" if name == state.control else "Earlier control"
        data = _data(state, control_entries(state, name)) if state.design.has_outcomes else ""
        rows.append((text.strong(name), text.status("control"), "", data, role))
    rows += [_row(state, arm) for arm in state.arms.values()]
    text.table(("Arm", "Status", "Dates", "Data", "Compared with"), rows)
    text.caption("Only statisticians see this table: it holds the outcomes of running arms.")


def _row(state: State, arm: Arm) -> tuple[object, ...]:
    item, plan = gather(state, arm), arm.schedule
    dates = text.with_asides(
        figures.span(plan.opened, plan.closed),
        [
            f"analysis {plan.analysis}" if plan.analysis else "",
            f"{figures.count(plan.size, 'patient')} planned" if plan.size else "",
            f"eligibility by {plan.eligible}" if plan.eligible else "",
        ],
    )
    asides = [f"{item.missing:,} without an outcome"] if item.missing else []
    if arm.supplied:
        asides.append(
            f"supplied {'p-value ' * (not arm.supplied.estimate)}{results.supplied(arm.supplied)}"
        )
    data = results.group(state.endpoint, item.group) or (
        "" if asides or arm.withdrawn else "None yet"
    )
    used = [] if arm.withdrawn else [sentences.controls_used(item)]
    cells = text.with_asides(data, asides), text.with_asides(arm.control, used)
    return text.strong(arm.name), text.status(results.status(state, arm)), dates, *cells


def _data(state: State, entries: list[Entry]) -> text.Html:
    missing = sum(entry.missing for entry in entries)
    return text.with_asides(
        results.group(state.endpoint, state.endpoint.pool(cohorts_of(entries))) or "None yet",
        [f"{missing:,} without an outcome"] if missing else [],
    )


def _plan_fields(
    state: State, form: forms.Form, start: Schedule, prefix: str = ""
) -> dict[str, Any]:
    dates = {}
    for place, (name, (label, explanation)) in zip(st.columns(3), _DATES.items(), strict=True):
        with place:
            key, value = form.key(prefix + name), getattr(start, name)
            dates[name] = forms.day(f"{label} (optional)", key, value=value, help=explanation)
    with st.expander("If it has a planned size", expanded=start.size is not None):
        dates["size"] = forms.number(
            "Planned patients with an outcome",
            form.key(f"{prefix}size"),
            value=start.size,
            width=260,
            help="Testing it on under 90% of them is flagged as early. Without a size, its dates "
            "tell that.",
        )
    if state.design.has_outcomes:
        with st.expander(
            "If only some patients are eligible for it", expanded=bool(start.eligible)
        ):
            column = st.text_input(
                "Column that says who is eligible",
                start.eligible or "",
                key=form.key(f"{prefix}eligible"),
                width=260,
                help="A yes/no column of the patient file. Only those with a yes count, in the "
                "arm and in its control.",
            )
        dates["eligible"] = (column or "").strip() or None
    return dates


def register(trial: Trial) -> None:
    form = forms.Form(trial, "register")
    with st.form(form.key(), border=False):
        name = st.text_input("Arm's name", key=form.key("name"))
        dates = _plan_fields(trial.state, form, Schedule())
        text.caption(f"It will be compared with {trial.state.control}, which needs no registering.")
        if st.form_submit_button("Register the arm", type="primary"):
            form.submit(lambda t: t.register_arm(name, **dates), f"Registered {name}.")


def change(trial: Trial) -> None:
    if trial.state.queue:
        _reschedule(trial)
    else:
        text.info("No arm is running. Of a decided or withdrawn arm, only the name can change.")
    with st.expander("Rename an arm or a control"):
        _rename(trial)


def _reschedule(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "change")
    arm = state.arms[st.selectbox("Arm", [arm.name for arm in state.queue], key=form.key("arm"))]
    with st.form(form.key(), border=False):
        dates = _plan_fields(state, form, arm.schedule, f"{arm.name}:")
        reason = st.text_input("Reason", key=form.key("reason"), help="Reports print it.")
        with st.container(horizontal=True):
            redate = st.form_submit_button("Change its plan", type="primary")
            withdraw = st.form_submit_button("Withdraw the arm", disabled=arm.has_data)
        text.caption(
            "An arm that never had outcomes can be withdrawn, for good and at no cost. Any other "
            "is decided or stopped on the Decide screen, which uses a slot."
        )
        if redate:
            done = f"Changed the plan of {arm.name}."
            form.submit(lambda t: t.reschedule_arm(arm.name, reason=reason, **dates), done)
        if withdraw:
            form.submit(lambda t: t.withdraw_arm(arm.name, reason=reason), f"Withdrew {arm.name}.")


def _rename(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "rename")
    with st.form(form.key(), border=False):
        left, right = st.columns(2)
        names = dict.fromkeys([*state.arms, *state.controls])
        old: Any = left.selectbox("Present name", names, index=None, key=form.key("old"))
        new = right.text_input("New name", key=form.key("new"))
        reason = st.text_input("Reason for renaming", key=form.key("reason"))
        text.caption("The old name still finds it in files, and the audit trail keeps both.")
        if st.form_submit_button("Rename", type="primary"):
            form.submit(lambda t: t.rename_arm(old, new, reason=reason), f"Renamed {old} to {new}.")


def control(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "control")
    text.paragraph(
        f"New arms are compared with {state.control}. After a change, arms already registered keep "
        "their control. A graduated arm serves only with the patients entered after its decision."
    )
    known = [*state.controls, *(name for name, arm in state.arms.items() if arm.graduated)]
    with st.form(form.key(), border=False):
        left, right = st.columns(2)
        name: Any = left.selectbox(
            "New control",
            [name for name in dict.fromkeys(known) if name != state.control],
            index=None,
            placeholder="Pick a graduated arm, or type a new treatment's name",
            accept_new_options=True,
            key=form.key("name"),
        )
        with right:
            since = forms.day("From (optional)", form.key("since"))
        reason = st.text_input("Reason", key=form.key("reason"), help="Reports print it.")
        if st.form_submit_button("Change the control", type="primary"):
            done = f"{name} is now the control."
            form.submit_with_care(
                lambda t: t.change_control(name, reason=reason, since=since), done
            )


def design(trial: Trial) -> None:
    state = trial.state
    if state.slots:
        text.info("The design is fixed since the first decision. N is amended under Decide.")
        text.table(("Setting", "Value", ""), sentences.design_rows(state))
        return
    form = forms.Form(trial, "design")
    start = state.design.settings
    settings = design_fields.outcome_fields(form.key(), start)
    settings |= design_fields.rule_fields(form.key(), start)
    settings["description"] = st.text_area(
        "Description (optional)", start.get("description", ""), key=form.key("description")
    )
    settings = dict.fromkeys(SETTINGS) | settings | {"description": settings["description"] or None}
    design_preview(form.key(), settings)
    if state.rule.amendments:
        text.warning("A revision sets N afresh, in place of the amendments made so far.")
    if state.has_data:
        text.warning("Outcomes are entered, so a revision needs a reason, and reports mark it.")
    with st.form(form.key(), border=False):
        reason = st.text_input("Reason", key=form.key("reason"))
        if st.form_submit_button("Revise the design", type="primary"):
            done = "Revised the design."
            form.submit_with_care(lambda t: t.revise_design(reason=reason, **settings), done)
