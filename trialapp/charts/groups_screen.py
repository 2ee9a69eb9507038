"""An arm beside its control, in Plotly."""

import plotly.graph_objects as go

from trialapp.charts.groups import Bars, Survival
from trialapp.charts.model import shortened
from trialapp.charts.palette import BLUE, GREY
from trialapp.charts.plotly_base import Spec, figure, plain, scatter, title

_IN_LEGEND = 12


def draw(chart: Survival | Bars) -> go.Figure:
    return _survival(chart) if isinstance(chart, Survival) else _bars(chart)


def _survival(chart: Survival) -> go.Figure:
    traces: list[Spec] = []
    looks = zip(chart.lines, (BLUE, GREY), ("solid", "dash"), strict=True)
    for row, (line, colour, dash) in enumerate(looks):
        name, style = plain(line.label), {"color": colour, "dash": dash, "shape": "hv", "width": 2}
        hover = name + "<br>%{x}: %{y:.1f}%<extra></extra>"
        steps = scatter(
            "lines", line.times, line.heights, name=name, line=style, hovertemplate=hover
        )
        counts = scatter(
            "text", chart.marks, [row] * len(chart.marks), yaxis="y2", hoverinfo="skip"
        )
        counts |= {"text": [f"{n:,}" for n in line.at_risk], "showlegend": False}
        traces += [steps, counts | {"cliponaxis": False}]
    at_risk = {
        "domain": [0, 0.17],
        "range": [1.6, -1.4],
        "tickvals": [-1, 0, 1],
        "ticktext": ["<b>At risk</b>", *(plain(shortened(one.label, 16)) for one in chart.lines)],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "ticklabelstandoff": 14,  # clear of the first count, on a phone too
    }
    return figure(
        traces,
        x=title(chart.time_axis) | {"range": chart.span, "tickvals": chart.marks, "anchor": "y"},
        y=title(chart.axis) | {"range": [chart.floor, 101], "domain": [0.32, 1]},
        height=480,
        yaxis2=at_risk,
    )


def _bars(chart: Bars) -> go.Figure:
    traces: list[Spec] = [
        {
            "type": "bar",
            "orientation": "h",
            "y": [0, 1],
            "x": shares,
            "name": plain(category),
            "marker": {"color": colour, "line": {"color": "white", "width": 1}},
            "text": [f"{plain(shortened(category, 16))}<br>{share:.0f}%" for share in shares],
            "textfont": {"color": ink},
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "hovertemplate": plain(category) + ": %{x:.1f}%<extra></extra>",
        }
        for category, colour, ink, shares in chart.segments
    ]
    labels = [
        f"{plain(shortened(n, 22))}<br>n = {sum(c):,}"
        for n, c in zip(chart.labels, chart.counts, strict=True)
    ]
    found = figure(
        traces,
        x=title(chart.axis) | {"range": [0, 100]},
        y={"tickvals": [0, 1], "ticktext": labels, "range": [1.5, -0.5], "showgrid": False},
        height=280,
        barmode="stack",
        showlegend=len(traces) <= _IN_LEGEND,
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    return found.update_layout(legend_traceorder="normal")
