"""A long stream on screen. Each line is thinned to a few hundred points."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from trialapp.charts import plotly_base as base
from trialapp.charts.palette import SERIES
from trialapp.charts.plotly_base import Spec
from trialapp.planning.streams import Run

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_FLOOR = 1e-30


def levels(runs: Sequence[Run]) -> go.Figure:
    every = np.concatenate([[run.levels.lowest, run.levels.highest] for run in runs], axis=None)
    shown = every[every > _FLOOR]
    axis = base.log_axis("Level", shown.min(initial=0.01), shown.max(initial=0.01))
    shades = [_shade(look, run) for look, run in enumerate(runs)]
    lines = [_line(look, run, *run.levels[:2], ".3g") for look, run in enumerate(runs)]
    return _figure(runs, shades + lines, axis)


def discoveries(runs: Sequence[Run]) -> go.Figure:
    axis = base.title("Discoveries so far") | {"rangemode": "tozero", "tickformat": ",~f"}
    lines = [_line(look, run, *run.so_far, ",") for look, run in enumerate(runs)]
    return _figure(runs, lines, axis)


def _line(look: int, run: Run, x: np.ndarray, y: np.ndarray, digits: str) -> Spec:
    colour, dash = SERIES[look % len(SERIES)], _DASHES[look % len(_DASHES)]
    hover = f"Test %{{x:,.0f}}: %{{y:{digits}}}"
    line = base.line(run.label, x.tolist(), y.tolist(), colour, dash)
    return line | {"legendgroup": str(look), "hovertemplate": hover}


def _shade(look: int, run: Run) -> Spec:
    orders, _, lowest, highest = run.levels
    x = [*orders.tolist(), *orders[::-1].tolist()]
    y = np.maximum(np.append(lowest, highest[::-1]), _FLOOR).tolist()
    shade = base.scatter("none", x, y, fill="toself", fillcolor=SERIES[look % len(SERIES)])
    return shade | {
        "opacity": 0.12,
        "legendgroup": str(look),
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _figure(runs: Sequence[Run], traces: list[Spec], axis: Spec) -> go.Figure:
    order = base.order_axis(len(runs[0].rejected)) | {"tickformat": ",d"}
    return base.figure(traces, x=order, y=axis, showlegend=True)
