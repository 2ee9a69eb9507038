"""What the statistician sees of each group: its present data, running arms included."""

from collections.abc import Mapping
from typing import NamedTuple

import streamlit as st

from trialapp import figures
from trialapp.trial import Arm, State, cohorts_of, looking
from trialapp.trial.evidence import control_entries, gather
from trialapp.web.screens.arms.next_steps import Next
from trialapp.web.widgets import text
from trialapp.wording import results, sentences, sequential


class Cells(NamedTuple):
    status: str
    plan: str
    data: str
    control: str


def of_trial(state: State, steps: Mapping[str, Next]) -> None:
    rows: list[tuple[object, ...]] = [
        (text.strong(name), text.status("control"), "", _data(state, name), role(state, name), "")
        for name in state.controls
    ]
    for name, arm in state.arms.items():
        rows.append((text.strong(name), *_cells(state, arm), steps[name].words))
    text.table(("Arm", "Status", "Plan", "Data", "Compared with", "Next step"), rows)
    text.caption("Only statisticians see this screen: it holds the outcomes of running arms.")


def of_arm(state: State, arm: Arm) -> None:
    cells = zip(("Status", "Plan", "Data", "Compared with"), _cells(state, arm), strict=True)
    shown = {heading: cell for heading, cell in cells if cell}
    text.table(list(shown), [list(shown.values())])


def of_control(state: State, name: str) -> None:
    data = f": {_data(state, name)}" if state.design.has_outcomes else ""
    st.html(text.with_asides(role(state, name), ()) + data)


def role(state: State, control: str) -> str:
    return "Control of new arms" if control == state.control else "Earlier control"


def _cells(state: State, arm: Arm) -> Cells:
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
    return Cells(text.Html(status), dates, *cells)


def _looks(state: State, arm: Arm) -> list[str]:
    if not state.design.looks:
        return []
    if arm.ending:
        return [f"ended at {sequential.which(arm.analysis)}"] * arm.analysis.is_interim
    if not arm.looks_taken:
        return []
    last, at = "the last " * (arm.looks_taken > 1), sequential.share(arm.analysis.fraction or 0)
    return [f"{figures.count(arm.looks_taken, 'look')} taken, {last}at {at}"]


def _data(state: State, control: str) -> str:
    if not state.design.has_outcomes:
        return ""
    entries = control_entries(state, control)
    missing = sum(entry.missing for entry in entries)
    return text.with_asides(
        results.group(state.endpoint, state.endpoint.pool(cohorts_of(entries))) or "None yet",
        [f"{missing:,} without an outcome"] if missing else [],
    )
