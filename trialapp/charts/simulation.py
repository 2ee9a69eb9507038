"""A simulation's results on screen: one measure for every procedure."""

import plotly.graph_objects as go

from trialapp.charts import plotly_base as base
from trialapp.charts.palette import BLUE, INK, SERIES
from trialapp.charts.plotly_base import Spec, plain
from trialapp.figures import percent
from trialapp.simulation.results import DIGITS, MEASURES, Results, Row

BARS = 2  # standard errors either side

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross")
_HAVE_A_LEVEL = ("fdr", "fwer")


def measure_chart(results: Results, measure: str) -> go.Figure:
    """Lines against the share of effective arms, or with one share a point for each procedure."""
    scenario = results.scenario
    axis = base.title(MEASURES[measure].title) | {"rangemode": "tozero"}
    axis["tickformat"] = ".3~g" if measure in DIGITS else ".3~p"
    series = [
        [row for row in results.of(each.label) if measure in row.estimates]
        for each in scenario.contenders
    ]
    level = [scenario.alpha] * 2 if measure in _HAVE_A_LEVEL else None
    if len(scenario.model.shares) == 1:
        return _points([rows[0] for rows in series if rows], measure, axis, level)
    traces = [_line(rows, measure, look) for look, rows in enumerate(series) if rows]
    if level:
        shares = [share or 0 for share in scenario.model.shares]
        traces.append(_nominal(scenario.alpha, [min(shares), max(shares)], level))
    return base.figure(
        traces,
        x=base.title("Share of arms that are effective") | {"tickformat": ".3~p"},
        y=axis,
        showlegend=True,
        height=400 + 10 * len(traces),
    )


def _line(rows: list[Row], measure: str, look: int) -> Spec:
    contender, (values, bars) = rows[0].contender, _values(rows, measure)
    colour, dash = SERIES[look % len(SERIES)], "solid" if contender.rule else "dash"
    trace = base.line(contender.title, [row.share for row in rows], values, colour, dash)
    return trace | {
        "marker": {"symbol": _SYMBOLS[look % len(_SYMBOLS)], "size": 8},
        "error_y": bars,
        **_hover(rows, measure),
    }


def _points(rows: list[Row], measure: str, axis: Spec, level: list[float] | None) -> go.Figure:
    values, bars = _values(rows, measure)
    places, ends = list(range(len(rows))), [len(rows) - 0.5, -0.5]
    points = base.scatter("markers", values, places, error_x=bars)
    points |= {"marker": {"color": BLUE, "size": 10}, "showlegend": False, **_hover(rows, measure)}
    names = [plain(row.contender.title) for row in rows]
    return base.figure(
        [points, _nominal(level[0], level, ends)] if level else [points],
        x=axis,
        y={"tickvals": places, "ticktext": names, "range": ends},
        height=130 + 28 * len(rows),
        showlegend=bool(level),
    )


def _values(rows: list[Row], measure: str) -> tuple[list[float], Spec]:
    estimates = [row.claimed[measure] for row in rows]
    bars = {"array": [BARS * each.se for each in estimates], "thickness": 1, "width": 3}
    return [each.value for each in estimates], bars


def _hover(rows: list[Row], measure: str) -> Spec:
    labels = [
        plain(f"{row.contender.title}: {row.claimed[measure].shown(measure)}") for row in rows
    ]
    return {"hovertext": labels, "hovertemplate": "%{hovertext}<extra></extra>"}


def _nominal(alpha: float, x: list[float], y: list[float]) -> Spec:
    line = base.line(f"Allowed: {percent(alpha)}", x, y, INK, "dot")
    return line | {"mode": "lines", "hovertemplate": None, "hoverinfo": "skip"}
