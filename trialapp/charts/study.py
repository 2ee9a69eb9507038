"""The figures of the paper's simulation study, drawn by Matplotlib."""

from collections.abc import Mapping
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from trialapp.charts.palette import GREY, GRID, INK, SERIES
from trialapp.simulation.results import MEASURES, Results
from trialapp.simulation.study import StudyFigure

_COLOURS = (GREY, *SERIES)
_MARKERS = "xos^vDP*"
# The uncorrected test's FDR would flatten every other line, so the axis ends at this many alphas.
_FDR_TOP = 2


def png(figure: StudyFigure, results: Mapping[str, Results]) -> bytes:
    """FDR above and power below, against the share of effective arms."""
    columns = len(figure.columns)
    canvas = Figure(figsize=(max(7.0, 4.0 * columns), 8.0), layout="constrained")
    grid = canvas.subplots(2, columns, sharex=True, sharey="row", squeeze=False)
    for (top, bottom), (name, heading) in zip(grid.T, figure.columns.items(), strict=True):
        alpha = results[name].scenario.alpha
        _lines(top, figure, results[name], "fdr")
        _lines(bottom, figure, results[name], "power")
        top.axhline(alpha, color=INK, linestyle=":", label=f"Nominal level, {alpha:.0%}")
        top.set(title=heading, ylim=(0, _FDR_TOP * alpha))
        bottom.set(xlabel="Share of effective arms")
    canvas.suptitle(f"{figure.title} (simulated)")
    handles, labels = grid[0, 0].get_legend_handles_labels()
    canvas.legend(handles, labels, loc="outside lower center", ncols=columns + 1, frameon=False)
    buffer = BytesIO()
    canvas.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()


def _lines(axes: Axes, figure: StudyFigure, results: Results, measure: str) -> None:
    """A procedure has one colour and marker, and is dashed without a bound."""
    procedures = list(dict.fromkeys(results.of(x)[0].contender.procedure for x in figure.labels))
    for label in figure.labels:
        rows = [row for row in results.of(label) if measure in row.estimates]
        contender = results.of(label)[0].contender
        look = procedures.index(contender.procedure)
        axes.plot(
            [row.share or 0 for row in rows],
            [row.estimates[measure].value for row in rows],
            label=contender.title,
            color=_COLOURS[look],
            marker=_MARKERS[look],
            markersize=3.5,
            linewidth=1.2,
            linestyle="-" if label == contender.procedure else "--",
        )
    axes.grid(color=GRID)
    axes.set_ylabel(MEASURES[measure].title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=None))
    axes.label_outer()
