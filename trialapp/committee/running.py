"""The page's table of running arms. It has only what is open of them, whatever the state."""

from typing import NamedTuple

from trialapp import figures
from trialapp.committee.ended import Cell
from trialapp.trial import Arm, State, looking, monitoring
from trialapp.wording import sequential

HEADER = "Arm", "Patients so far", "Next analysis"


class Running(NamedTuple):
    """``share`` is that of its planned patients, if it has a plan of patients."""

    arm: Cell
    patients: Cell
    share: float | None
    coming: Cell


def row(state: State, arm: Arm) -> Running:
    plan, size = looking.planned(state, arm), arm.schedule.size or state.design.arm_size
    patients = Cell("not recorded here")
    if state.design.has_outcomes:
        of = f" of {size:,} planned" if size else ""
        until = arm.schedule.closed and f"recruitment to {figures.day(arm.schedule.closed)}"
        patients = Cell(f"{arm.recruited:,}{of}", until or "")
    share = min(arm.recruited / size, 1) if size and state.design.has_outcomes else None
    return Running(
        Cell(arm.name, f"against {arm.control}"), patients, share, _coming(state, arm, plan)
    )


def _coming(state: State, arm: Arm, plan: int | None) -> Cell:
    """By the plan, since the fraction at its last look is closed."""
    day = arm.schedule.analysis and figures.day(arm.schedule.analysis)
    unit = "events" if state.endpoint.counts_events else "patients with an outcome"
    if not (looks := state.design.looks):
        at = f"at {plan:,} {unit}" if plan else ""
        return Cell(day, at) if day else Cell(at.capitalize() or "No date is set")
    fraction = looks[min(arm.looks_taken, len(looks) - 1)]
    step = "Final analysis" if fraction == 1 else f"Look {arm.looks_taken + 1}"
    at = (
        f"{round(fraction * plan):,} {unit}"
        if plan
        else f"{sequential.share(fraction)} of its plan"
    )
    last = arm.looks_taken and monitoring.last_look(state, arm).at.date()
    past = f"went on after look {arm.looks_taken}, on {figures.day(last)}" if last else ""
    final = f"final analysis planned for {day}" if day else ""
    return Cell(f"{step}, at about {at}", "; ".join(filter(None, (past, final))))


def key(state: State) -> str:
    looked = any(arm.looks_taken for arm in state.queue)
    return (
        "Their outcomes stay blinded until they end."
        + " That an arm goes on after a look says nothing more of its results." * looked
    )
