"""An arm's path between its boundaries, in Plotly."""

import plotly.graph_objects as go

from trialapp.charts.palette import GREY, INK, LOOKS
from trialapp.charts.path import STYLES, Course
from trialapp.charts.plotly_base import Spec, figure, plain, scatter, title


def draw(chart: Course) -> go.Figure:
    traces: list[Spec] = []
    for role, at, z in chart.boundaries:
        style = STYLES[role]
        trace = scatter("lines+markers", at, z, name=style.label, showlegend=bool(style.label))
        trace["line"] = {"color": style.colour, "dash": style.dash, "width": 2}
        trace["marker"] = {"symbol": style.symbol, "size": 7}
        traces.append(trace | {"hovertemplate": "At %{x:.0f}%: z = %{y:.2f}<extra></extra>"})
    at, z = [point.at for point in chart.points], [point.z for point in chart.points]
    path = scatter("lines", at, z, line={"color": INK, "width": 2}, showlegend=False)
    traces.append(path | {"hoverinfo": "skip"})
    for status, look in LOOKS.items():
        if own := [point for point in chart.points if point.status == status]:
            trace = scatter("markers+text", [p.at for p in own], [p.z for p in own])
            trace |= {
                "name": status.capitalize(),
                "marker": {"symbol": look.symbol, "color": look.colour, "size": 14},
                "text": [point.label for point in own],
                "textposition": ["middle left" if p.beside else "bottom center" for p in own],
                "hovertext": [f"{p.label}: {status}<br>{plain(p.detail)}" for p in own],
                "hoverinfo": "text",
                "cliponaxis": False,
            }
            traces.append(trace)
    zero = {"zeroline": True, "zerolinecolor": GREY, "zerolinewidth": 1}
    return figure(
        traces,
        x=title(chart.share_axis) | {"range": chart.share_span, "dtick": 20, "showgrid": False},
        y=title(chart.axis) | {"range": chart.span} | zero,
        height=400,
    )
