"""What every Plotly chart shares: its look, and the one place where text is escaped."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from trialapp import figures
from trialapp.charts.palette import GRID, INK

Spec = dict[str, Any]

_TITLE_LINE = 42

CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def plain(text: str) -> str:
    """Text that Plotly shows as it is: no tags, no entities, no TeX and no %{template}."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def figure(
    traces: Sequence[Spec], *, x: Spec, y: Spec, height: int = 420, **layout: Any
) -> go.Figure:
    """A figure from plain specifications of its traces and axes."""
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "linecolor": GRID}
    base = {
        "template": {},
        "height": height,
        "font": {"family": "Source Sans, system-ui, sans-serif", "size": 14, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        # The toolbar has the top margin to itself, so the legend goes below.
        "margin": {"l": 10, "r": 20, "t": 34, "b": 10},
        "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 0, "yref": "container"},
        "hovermode": "closest",
        "dragmode": False,  # so that a finger on a tablet scrolls the page
        "xaxis": axis | x,
        "yaxis": axis | y,
    }
    return go.Figure({"data": list(traces), "layout": base | layout})


def title(text: str) -> Spec:
    """An axis's title, in lines that a phone has room for."""
    lines = "<br>".join(map(plain, textwrap.wrap(text, _TITLE_LINE)))
    return {"title": {"text": lines, "standoff": 10, "font": {"size": 14}}}


def log_axis(label: str, floor: float, top: float = 1.0) -> Spec:
    """A log axis of probabilities, with ticks written as decimals."""
    low, high = math.log10(floor), math.log10(top)
    steps = (1, 2, 5) if high - low < 3.5 else (1,)
    decades = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low + 1) / 12))
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    return title(label) | {
        "type": "log",
        "range": [low - 0.15, high + 0.15],
        "tickvals": ticks,
        "ticktext": [figures.probability(tick) for tick in ticks],
    }


def order_axis(last: int) -> Spec:
    """Tests 1 to ``last``."""
    axis = title("Order of testing") | {"range": [0.5, last + 0.5], "showgrid": False}
    return axis | ({"dtick": 1} if last <= 30 else {})


def line(
    name: str, x: Sequence[Any], y: Sequence[float], colour: str, dash: str = "solid", size: int = 5
) -> Spec:
    """A named line through small markers."""
    trace = scatter("lines+markers" if len(x) <= 120 else "lines", x, y, name=plain(name))
    trace |= {"line": {"color": colour, "dash": dash, "width": 2}, "marker": {"size": size}}
    return trace | {"hovertemplate": plain(name) + "<br>%{x}: %{y:.3g}<extra></extra>"}


def scatter(mode: str, x: Sequence[Any], y: Sequence[Any], **more: Any) -> Spec:
    return {"type": "scatter", "mode": mode, "x": list(x), "y": list(y), **more}
