"""Forms for the arms, the control and the design, and the statistician's table of them."""

from typing import Any

import streamlit as st

from trialapp import figures
from trialapp.store.handle import Trial
from trialapp.trial import Arm, Entry, State, cohorts_of, looking
from trialapp.trial.evidence import control_entries, gather
from trialapp.trial.ledger.design import SETTINGS
from trialapp.trial.ledger.events import Schedule
from trialapp.web.widgets import design_fields, forms, look_fields, text
from trialapp.web.widgets.advice import design_preview
from trialapp.wording import results, sentences, sequential

_DATES = {
    "opened": ("Opens", "Its first day of enrolment. Concurrent controls count from this day."),
    "closed": ("Closes", "Its last day of enrolment. Controls count up to this day."),
    "analysis": ("Planned analysis", "Arms are tested in order of this date, then as registered."),
}
_SIZES = {
    "size": "Planned patients with an outcome",
    "target_events": "Planned events, its controls' included",
}
_WITHDRAWING = (
    "An arm that never had outcomes can be withdrawn, for good and at no cost. Any other is "
    "decided or stopped on the Decide screen, which uses a slot."
)
_HOLDS_A_SLOT = (
    "Its first look took a slot, so it cannot be withdrawn. To end it early, stop it on the Decide "
    "screen. Never move a date because of a look."
)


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
    size, events = plan.size, plan.target_events
    if state.design.looks and not arm.withdrawn:  # the design's stands for an arm that has none
        planned = looking.planned(state, arm)
        size, events = (size, planned) if state.endpoint.counts_events else (planned, None)
    dates = text.with_asides(
        figures.span(plan.opened, plan.closed),
        [
            f"analysis {plan.analysis}" if plan.analysis else "",
            f"{figures.count(size, 'patient')} planned" if size else "",
            f"{figures.count(events, 'event')} planned" if events else "",
            f"eligibility by {plan.eligible}" if plan.eligible else "",
        ],
    )
    asides = [f"{item.missing:,} without an outcome"] if item.missing else []
    if arm.supplied:
        at = f", at {sequential.share(arm.supplied.fraction)}" if arm.supplied.fraction else ""
        given = f"{'p-value ' * (not arm.supplied.estimate)}{results.supplied(arm.supplied)}"
        asides.append(f"supplied {given}{at}")
    data = results.group(state.endpoint, item.group) or (
        "" if asides or arm.withdrawn else "None yet"
    )
    used = [] if arm.withdrawn else [sentences.controls_used(item)]
    cells = text.with_asides(data, asides), text.with_asides(arm.control, used)
    status = text.status(results.status(state, arm)) + text.with_asides("", _looks(state, arm))
    return text.strong(arm.name), text.Html(status), dates, *cells


def _looks(state: State, arm: Arm) -> list[str]:
    if not state.design.looks:
        return []
    if arm.ending:
        return [f"ended at {sequential.which(arm.analysis)}"] * arm.analysis.is_interim
    said = []
    if arm.looks_taken:
        last, at = "the last " * (arm.looks_taken > 1), sequential.share(arm.analysis.fraction or 0)
        said.append(f"{figures.count(arm.looks_taken, 'look')} taken, {last}at {at}")
    if not arm.withdrawn and (step := looking.due(state, arm, gather(state, arm)).step):
        said.append("a look is due" if step == "look" else "its final analysis is due")
    return said


def _data(state: State, entries: list[Entry]) -> text.Html:
    missing = sum(entry.missing for entry in entries)
    return text.with_asides(
        results.group(state.endpoint, state.endpoint.pool(cohorts_of(entries))) or "None yet",
        [f"{missing:,} without an outcome"] if missing else [],
    )


def _plan_fields(state: State, form: forms.Form, arm: Arm | None = None) -> dict[str, Any]:
    start, prefix = (arm.schedule, f"{arm.name}:") if arm else (Schedule(), "")
    dates = {}
    for place, (name, (label, explanation)) in zip(st.columns(3), _DATES.items(), strict=True):
        with place:
            key, value = form.key(prefix + name), getattr(start, name)
            dates[name] = forms.day(f"{label} (optional)", key, value=value, help=explanation)
    if state.design.looks and state.design.method.test.computed:
        dates |= _size_for_looks(state, form.key(f"{prefix}size"), arm)
    else:
        with st.expander("If it has a planned size", bool(start.size or start.target_events)):
            early = "Testing it on under 90% of them is flagged as early."
            dates["size"] = forms.number(
                _SIZES["size"],
                form.key(f"{prefix}size"),
                value=start.size,
                width=260,
                help=f"{early} Without a size, its dates tell that.",
            )
            if state.endpoint.counts_events:
                key, value = form.key(f"{prefix}events"), start.target_events
                label = _SIZES["target_events"]
                dates["target_events"] = forms.number(
                    label, key, value=value, width=260, help=early
                )
    if state.design.has_outcomes and not (arm and arm.slot):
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


def _size_for_looks(state: State, key: str, arm: Arm | None) -> dict[str, Any]:
    """The one that the looks are fractions of. Once it is fixed, nothing is asked."""
    counted, design = state.endpoint.counts_events, state.design
    name, usual = ("target_events", design.target_events) if counted else ("size", design.arm_size)
    if arm and arm.slot and (size := looking.planned(state, arm)):
        text.info(
            f"{arm.name} has had a look, so its planned {size:,} "
            f"{'events' if counted else 'patients'} are fixed, and so is who is eligible. A change "
            "that followed the results would raise its error rate."
        )
        return {}
    typed = forms.number(
        _SIZES[name],
        key,
        value=getattr(arm.schedule, name) if arm else None,
        placeholder=f"{usual:,}, as in the design" if usual else "Needed before its first look",
        width=300,
    )
    text.caption("Its looks come at fractions of this number, which its first look fixes.")
    return {name: typed}


def register(trial: Trial) -> None:
    form = forms.Form(trial, "register")
    with st.form(form.key(), border=False):
        name = st.text_input("Arm's name", key=form.key("name"))
        dates = _plan_fields(trial.state, form)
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
        dates = _plan_fields(state, form, arm)
        reason = st.text_input("Reason", key=form.key("reason"), help="Reports print it.")
        with st.container(horizontal=True):
            redate = st.form_submit_button("Change its plan", type="primary")
            withdraw = st.form_submit_button("Withdraw the arm", disabled=arm.has_data)
        text.caption(_HOLDS_A_SLOT if arm.slot else _WITHDRAWING)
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
        first = "analysis" if state.design.looks else "decision"
        text.info(f"The design is fixed since the first {first}. N is amended under Decide.")
        text.table(("Setting", "Value", ""), sentences.design_rows(state))
        return
    form = forms.Form(trial, "design")
    start = state.design.settings
    settings = design_fields.trial_fields(form.key(), start)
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
            with text.refusals():
                look_fields.check(settings)
                done = "Revised the design."
                form.submit_with_care(lambda t: t.revise_design(reason=reason, **settings), done)
