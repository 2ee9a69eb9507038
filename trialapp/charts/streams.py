"""A long stream on screen. Each line is thinned to a few hundred points."""

from collections.abc import Iterable, Sequence

import numpy as np
import plotly.graph_objects as go

from trialapp.charts import plotly_base as base
from trialapp.charts.palette import SERIES
from trialapp.charts.plotly_base import Spec
from trialapp.planning.streams import Run

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_LOWEST = 1e-30


def levels(runs: Sequence[Run]) -> go.Figure:
    every = np.concatenate([run.levels for run in runs])
    shown = every[every > _LOWEST]
    axis = base.log_axis("Level", shown.min(initial=0.01), shown.max(initial=0.01))
    return _lines(runs, ((run.orders, run.levels) for run in runs), axis)


def discoveries(runs: Sequence[Run]) -> go.Figure:
    axis = base.title("Discoveries so far") | {"rangemode": "tozero", "tickformat": ",~f"}
    return _lines(runs, (run.discoveries_so_far() for run in runs), axis)


def _lines(
    runs: Sequence[Run], points: Iterable[tuple[np.ndarray, np.ndarray]], axis: Spec
) -> go.Figure:
    traces = [
        base.line(run.label, x.tolist(), y.tolist(), SERIES[i % len(SERIES)], _DASHES[i % 5])
        | {"hovertemplate": "Test %{x:,}: %{y:,.6~g}"}
        for i, (run, (x, y)) in enumerate(zip(runs, points, strict=True))
    ]
    order = base.order_axis(len(runs[0].rejected)) | {"tickformat": ",d"}
    return base.figure(traces, x=order, y=axis, showlegend=True)
