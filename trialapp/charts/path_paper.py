"""An arm's path between its boundaries, in Matplotlib."""

from matplotlib.figure import Figure

from trialapp.charts.palette import GREY, INK, LOOKS
from trialapp.charts.paper_text import WIDTH
from trialapp.charts.path import STYLES, Course
from trialapp.charts.plotly_base import Spec


def draw(chart: Course) -> Figure:
    figure = Figure((WIDTH, 2.2), layout="constrained")
    axes = figure.add_subplot(xlim=chart.share_span, xlabel=chart.share_axis)
    axes.set(ylim=chart.span, ylabel=chart.axis, xticks=range(0, 101, 20))
    axes.grid(axis="y")
    axes.axhline(0, color=GREY, linewidth=0.7)
    for role, at, z in chart.boundaries:
        style = STYLES[role]
        look: Spec = {"color": style.colour, "linestyle": style.line, "marker": style.marker}
        look |= {"markerfacecolor": "white", "zorder": 1.9} if style.hollow else {}
        axes.plot(at, z, label=style.label, linewidth=1.2, markersize=4, **look)
    points = chart.points
    axes.plot([point.at for point in points], [point.z for point in points], color=INK, lw=1.2)
    for status, mark in LOOKS.items():
        if own := [point for point in points if point.status == status]:
            look = {"color": mark.colour, "markersize": 8, "markeredgewidth": 1.3}
            at, z = [point.at for point in own], [point.z for point in own]
            axes.plot(at, z, mark.marker, label=status.capitalize(), **look)
    for point in points:
        side, offset = ("right", (-7, 0)) if point.beside else ("center", (0, -11))
        place: Spec = {"textcoords": "offset points", "ha": side, "va": "center"}
        place["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        axes.annotate(point.label, (point.at, point.z), offset, zorder=1.8, **place)
    figure.legend(loc="outside right center")
    return figure
