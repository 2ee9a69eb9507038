"""The power curve in Plotly."""

import plotly.graph_objects as go

from trialapp.charts.palette import BLUE, GREEN, GREY, INK, ORANGE
from trialapp.charts.plotly_base import Spec, figure, line, plain, scatter, title
from trialapp.figures import percent
from trialapp.planning.power import Curve, Size

_HOVER = "%{x:,} patients: %{y:.2%}<extra></extra>"


def power_curve(curve: Curve, target: float, n: int, size: Size, *, close: bool) -> go.Figure:
    """Power against the arm's size, with the target and the sizes that matter marked.

    A ``close`` view fits its axis to the curve, so that small teeth show.
    """
    ends = [curve.sizes[0], curve.sizes[-1]]
    traces = [
        line("Power", curve.sizes, curve.powers, BLUE, size=4) | {"hovertemplate": _HOVER},
        line(f"Target {percent(target)}", ends, [target] * 2, GREY, "dash")
        | {"mode": "lines", "hoverinfo": "skip", "hovertemplate": None},
    ]
    if close and size.smallest is None:
        del traces[1]  # it is far off, and would flatten the curve
    steady = None if size.holds_from == size.smallest else size.holds_from
    powers = dict(zip(curve.sizes, curve.powers, strict=True))
    for name, at, colour, symbol in (
        ("Planned", n, INK, "circle-open"),
        ("Smallest", size.smallest, ORANGE, "diamond"),
        ("Always from", steady, GREEN, "square"),
    ):
        if at in powers:
            traces.append(_mark(f"{name}: {at:,}", at, powers[at], colour, symbol))
    y = {"tickformat": ".2~%"} | ({} if close else {"range": [0, 1.02]})
    x = title("Patients in the arm" + (" (close-up: every size)" if close else ""))
    return figure(traces, x=x | {"tickformat": ",d"}, y=title("Power") | y, height=380)


def _mark(name: str, n: int, power: float, colour: str, symbol: str) -> Spec:
    marker = {"color": colour, "symbol": symbol, "size": 12, "line": {"width": 2, "color": colour}}
    return scatter("markers", [n], [power], name=plain(name), marker=marker, hovertemplate=_HOVER)
