"""The trajectory, the timeline, the forest plot, and each ended arm's path and groups."""

from trialapp.charts import groups, model
from trialapp.charts.forest import forests
from trialapp.reports.model import Block, Chart, Heading, Section, Sheet, Text, Value
from trialapp.reports.sections import looks
from trialapp.reports.sections.design import outlook_sheet
from trialapp.trial import State


def section(state: State) -> Section:
    blocks = [*_forest(state), *looks.of_ended(state), *_groups(state)]
    return Section("Charts", blocks or [Text("No arm has an effect to draw.")])


def of_whole_trial(state: State) -> list[Block]:
    """Those that end the committee's summary."""
    return [*_trajectory(state), *_timeline(state)]


def _trajectory(state: State) -> list[Block]:
    chart = model.trajectory(state)
    ahead = chart.outlook
    sheets = [outlook_sheet(ahead, "Coming levels")] if ahead.orders else []
    return [
        Heading("Levels and p-values"),
        Chart(chart, chart.alt, sheets),
        Text(chart.caption, "small"),
    ]


def _timeline(state: State) -> list[Block]:
    chart = model.timeline(state)
    if not chart.bars:
        return []
    header = ["Arm or control", "Status", "Enrolment from", "Enrolment to", "Analysis"]
    rows = [[bar.label, bar.status, bar.start, bar.end, bar.analysis] for bar in chart.bars]
    return [
        Heading("Timeline"),
        Chart(chart, chart.alt, [Sheet("Timeline", header, rows)]),
        Text(chart.caption, "small"),
    ]


def _forest(state: State) -> list[Block]:
    blocks: list[Block] = []
    for chart in forests(state):
        blocks += [Chart(chart, chart.alt)]
        blocks += [Text(chart.caption, "small")]
    return blocks and [Heading("Effects"), *blocks]


def _groups(state: State) -> list[Block]:
    charts = {
        arm.name: groups.chart(state, arm) for arm in state.ended if groups.has_chart(state, arm)
    }
    blocks: list[Block] = []
    for at, (name, chart) in enumerate(charts.items(), 1):
        title = f"{chart.title}: {name} and {state.arms[name].control}"
        drawn = Chart(chart, title, _sheets(charts) if at == len(charts) else ())
        blocks += [Heading(title), drawn, Text(chart.caption, "small")]
    return blocks


def _sheets(charts: dict[str, groups.Survival | groups.Bars]) -> list[Sheet]:
    """One of each kind for all the arms."""
    curves: list[list[Value]] = []
    at_risk: list[list[Value]] = []
    counts: list[list[Value]] = []
    for name, chart in charts.items():
        if isinstance(chart, groups.Bars):
            for label, row in zip(chart.labels, chart.counts, strict=True):
                counts += ([name, label, *cell] for cell in zip(chart.categories, row, strict=True))
            continue
        for line in chart.lines:
            curves += ([name, line.label, *at] for at in zip(line.times, line.heights, strict=True))
            at_risk += (
                [name, line.label, *at] for at in zip(chart.marks, line.at_risk, strict=True)
            )
    whose = "Comparison", "Group"
    sheets = (
        Sheet("Curves", [*whose, "Time", groups.Survival.axis], curves),
        Sheet("At risk", [*whose, "Time", "Patients at risk"], at_risk),
        Sheet("Categories", [*whose, "Category", "Patients"], counts),
    )
    return [sheet for sheet in sheets if sheet.rows]
