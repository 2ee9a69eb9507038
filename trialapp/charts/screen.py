"""A trial's charts in Plotly, for the browser and the HTML report."""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import TypeVar

import plotly.graph_objects as go

from trialapp.charts import model
from trialapp.charts.forest import Forest, ForestRow, Label
from trialapp.charts.palette import BLUE, GREY, INK, LOOKS, ORANGE, SERIES
from trialapp.charts.plotly_base import (
    Spec,
    figure,
    line,
    log_axis,
    order_axis,
    plain,
    scatter,
    title,
)
from trialapp.trial.levels import Outlook

_ROW = 26
_DAY = 24 * 60 * 60 * 1000

Item = TypeVar("Item", model.Point, model.Bar, ForestRow)


def trajectory(chart: model.Trajectory) -> go.Figure:
    points = chart.points
    traces = [line(*chart.solid, BLUE)] if points else []
    if (at := chart.bars)[0]:
        bar = {"symbol": "line-ew", "size": 22, "line": {"color": INK, "width": 2}}
        traces.append(scatter("markers", *at, name=model.LOOK_LEVEL, marker=bar, hoverinfo="y"))
    for coming, look in zip(chart.coming, ((BLUE, "dash"), (ORANGE, "dot")), strict=False):
        traces.append(line(*coming, *look, 4))
    x_axis = order_axis(chart.last)
    if chart.names:
        ticks = [plain(model.shortened(arm, 22)) for arm in chart.names] + chart.free
        x_axis |= {"tickvals": list(range(1, chart.last + 1)), "ticktext": ticks}
    return figure(
        traces + _p_values(points),
        x=x_axis,
        y=log_axis("P-value and level (log scale)", chart.floor),
        height=460,
        shapes=[_upright(after + 0.5, "dashdot") for after, _ in chart.amendments],
        annotations=[
            {"x": after + 0.5, "y": 0.02 + 0.06 * (i % 3), "yref": "paper", "text": label}
            | {"showarrow": False, "xanchor": "left", "yanchor": "bottom"}
            for i, (after, label) in enumerate(chart.amendments)
        ],
    )


def procedures(
    points: Sequence[model.Point], series: dict[str, list[float]], orders: Sequence[int] = ()
) -> go.Figure:
    """Several procedures' levels, by name, against the same p-values.

    ``orders`` are the slots of the longest series, by default those from 1.
    """
    orders = orders or range(1, max(map(len, series.values()), default=0) + 1)
    styles = zip(cycle(SERIES), cycle(("solid", "dash", "dot", "dashdot")), strict=False)
    traces = [
        line(name, *model.broken(dict(zip(orders, levels, strict=False))), *style)
        for (name, levels), style in zip(series.items(), styles, strict=False)
    ]
    floor = model.axis_floor(
        (level for levels in series.values() for level in levels), (p.shown for p in points)
    )
    return figure(
        traces + _p_values(points, floor),
        x=order_axis(max([1, *orders, *(point.order for point in points)])),
        y=log_axis("P-value and level (log scale)", floor),
        height=480,
    )


def amendment(outlooks: dict[str, Outlook]) -> go.Figure:
    """The coming levels under the present N and a proposed one, by name."""
    traces = []
    for (name, ahead), colour, width in zip(outlooks.items(), (GREY, BLUE), (4, 8), strict=True):
        for case, levels, dash in (
            ("no more discoveries", ahead.if_none, "solid"),
            ("all discoveries", ahead.if_all, "dot"),
        ):
            traces.append(line(f"{name}, {case}", ahead.orders, levels, colour, dash, width))
    levels = [level for trace in traces for level in trace["y"]]
    orders = [order for trace in traces for order in trace["x"]]
    return figure(
        traces,
        x=order_axis(max(orders)) | {"range": [min(orders) - 0.5, max(orders) + 0.5]},
        y=log_axis("Level (log scale)", model.axis_floor(levels), max([*levels, 0.002])),
        height=360,
    )


def timeline(chart: model.Timeline) -> go.Figure:
    traces: list[Spec] = []
    for status, rows in _by_status(enumerate(chart.bars)).items():
        spans = [(row, bar.start, bar.end) for row, bar in rows if bar.start and bar.end]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [row for row, _, _ in spans],
                "base": [str(start) for _, start, _ in spans],
                "x": [((end - start).days + 1) * _DAY for _, start, end in spans],
                "width": 0.5,
                "marker": {"color": LOOKS[status].colour, "opacity": 0.55},
                "hovertext": [f"Enrolment {start} to {end}" for _, start, end in spans],
                "hoverinfo": "text",
                "showlegend": False,
            }
        )
        hover = [
            f"{plain(bar.label)}: {status}"
            + (f"<br>Analysis {bar.analysis}" if bar.analysis else "")
            for _, bar in rows
        ]
        days = [str(bar.analysis or bar.end) for _, bar in rows]
        traces.append(_markers(status, days, [row for row, _ in rows], hover))
    labels = [_label(bar.label) for bar in chart.bars]
    return figure(
        traces, x={"type": "date"}, y=_rows(labels), height=_height(labels), barmode="overlay"
    )


def forest(chart: Forest) -> go.Figure:
    traces, listed = [], chart.rows
    drawn = ((at, row) for at, row in enumerate(listed) if isinstance(row, ForestRow))
    for status, rows in _by_status(drawn).items():
        effects = [effect for _, effect in rows]
        hover = [f"{plain(effect.arm)}<br>{effect.detail}" for effect in effects]
        bars = {
            "array": [effect.high - effect.estimate for effect in effects],
            "arrayminus": [effect.estimate - effect.low for effect in effects],
            "color": LOOKS[status].colour,
            "width": 0,
        }
        estimates = [effect.estimate for effect in effects]
        traces.append(_markers(status, estimates, [r for r, _ in rows], hover) | {"error_x": bars})
    labels = [
        _label(row.text, "<b>{}</b>") if isinstance(row, Label) else _label(row.arm)
        for row in listed
    ]
    axis = title(chart.axis) | {"range": chart.span}
    if chart.log:
        axis |= {"type": "log", "range": list(map(math.log10, chart.span)), "tickvals": chart.ticks}
        axis["ticktext"] = [f"{tick:g}" for tick in chart.ticks]
    lines = [_upright(chart.neutral, "solid")]
    if chart.margin is not None:
        lines.append(_upright(chart.margin, "dash") | {"name": "Margin", "showlegend": True})
    none = {"x": chart.place(chart.neutral), "xref": "paper", "y": 1, "yref": "paper"}
    sides = [
        none | {"text": text.replace("\n", "<br>"), "xanchor": anchor, "align": anchor}
        for text, anchor in zip(chart.sides, ("right", "left"), strict=True)
    ]
    return figure(
        traces,
        x=axis,
        y=_rows(labels) | {"range": [len(labels) - 0.4, -1]},
        height=_height(labels) + 60,
        shapes=lines,
        annotations=[
            side | {"showarrow": False, "yanchor": "top", "font": {"size": 11}} for side in sides
        ],
    )


def _by_status(items: Iterable[tuple[int, Item]]) -> dict[str, list[tuple[int, Item]]]:
    numbered = list(items)
    groups = {status: [pair for pair in numbered if pair[1].status == status] for status in LOOKS}
    return {status: rows for status, rows in groups.items() if rows}


def _markers(status: str, x: Sequence[object], y: Sequence[float], hover: list[str]) -> Spec:
    marker = {"symbol": LOOKS[status].symbol, "color": LOOKS[status].colour, "size": 12}
    trace = scatter("markers", x, y, name=status.capitalize(), showlegend=True, marker=marker)
    return trace | {"hovertext": hover, "hoverinfo": "text"}


def _p_values(points: Sequence[model.Point], floor: float = 0) -> list[Spec]:
    traces = []
    for status, rows in _by_status(enumerate(points)).items():
        group = [point for _, point in rows]
        hover = [f"{plain(point.arm)}: {status}<br>{plain(point.detail)}" for point in group]
        heights = [max(point.shown, floor) for point in group]
        arrows = ["↓" if point.off_scale or point.shown < floor else "" for point in group]
        trace = _markers(status, [point.order for point in group], heights, hover)
        labelled = {"mode": "markers+text", "text": arrows, "textposition": "middle right"}
        traces.append(trace | (labelled if any(arrows) else {}))
    return traces


def _label(text: str, markup: str = "{}") -> str:
    return markup.format(plain(model.shortened(text, 24)))


def _rows(labels: list[str]) -> Spec:
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "range": [len(labels) - 0.4, -0.6],
        "showgrid": False,
    }


def _height(labels: list[str]) -> int:
    return 130 + _ROW * max(len(labels), 2)


def _upright(x: float, dash: str) -> Spec:
    style = {"color": INK, "width": 1, "dash": dash}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}
