"""The Overview's charts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from trialapp.charts import groups, groups_screen, model, path, path_screen, screen
from trialapp.charts.forest import forests
from trialapp.trial import EndedArm, State
from trialapp.trial.ledger.state import once_per_state
from trialapp.web.widgets import forms, plots, scrolling, text

_IN_A_ROW = 10


def show(state: State) -> None:
    parts: dict[str, Callable[[], None]] = {"Levels and p-values": partial(_trajectory, state)}
    dated, charted, looked = _contents(state)
    if dated:
        parts["Timeline"] = partial(_timeline, state)
    if forests(state):
        parts["Effects"] = partial(_effects, state)
    if charted:
        parts[groups.chart(state, charted[-1]).title] = partial(_beside_control, state, charted)
    if looked:
        parts["Interim looks of the arms that have ended"] = partial(_looks, state, looked)
    scrolling.as_reached(parts, "overview:charts")


@once_per_state
def _contents(state: State) -> tuple[bool, list[EndedArm], list[EndedArm]]:
    """Whether there is a timeline; the arms that can be drawn beside their controls, and those that
    can be between their boundaries."""
    planned = any(arm.schedule.dates for arm in state.arms.values())
    return (
        planned or bool(model.timeline(state).bars),
        [arm for arm in state.in_time if groups.has_chart(state, arm)],
        [arm for arm in state.in_time if path.has_chart(state, arm)],
    )


def _trajectory(state: State) -> None:
    chart = model.trajectory(state)
    _show(screen.trajectory, chart, "trajectory", chart.alt)


def _timeline(state: State) -> None:
    chart = model.timeline(state)
    _show(screen.timeline, chart, "timeline", chart.alt)


def _effects(state: State) -> None:
    for number, chart in enumerate(forests(state)):
        _show(screen.forest, chart, f"forest{number or ''}", chart.alt)


def _beside_control(state: State, arms: list[EndedArm]) -> None:
    chart = groups.chart(state, _one_of(state, arms, "charted"))
    _show(groups_screen.draw, chart, "groups", f"{chart.title} of the chosen arm and its control")


def _looks(state: State, arms: list[EndedArm]) -> None:
    chart = path.chart(state, _one_of(state, arms, "looked"))
    _show(path_screen.draw, chart, "path", chart.title)


def _one_of(state: State, arms: list[EndedArm], chart: str) -> EndedArm:
    """One arm at a time, the latest first, so that the page does not grow with the trial."""
    if len(arms) == 1:
        return arms[0]
    few, key = len(arms) <= _IN_A_ROW, f"{chart}:{state.name}:{len(arms)}"
    titles = {arm.name: text.md(arm.name) if few else arm.name for arm in arms}
    name = (forms.radio if few else forms.select)("Arm", key, titles, arms[-1].name)
    return next((arm for arm in arms if arm.name == name), arms[-1])


def _show(draw: Callable[[Any], go.Figure], chart: Any, key: str, alt: str) -> None:
    plots.show(_figure(repr(chart), draw, chart), key, alt)
    text.caption(chart.caption)


# Found by all that it shows, so an event that does not change a chart does not rebuild it.
@st.cache_resource(max_entries=64, show_spinner=False)
def _figure(content: str, _draw: Callable[[Any], go.Figure], _chart: Any) -> go.Figure:
    return _draw(_chart)
