"""The trajectory, the timeline and the forest plot."""

from trialapp import figures
from trialapp.charts import model
from trialapp.reports.model import Block, Chart, Heading, Section, Sheet, Text
from trialapp.reports.sections.design import outlook_sheet
from trialapp.trial import State
from trialapp.wording import sentences


def section(state: State) -> Section:
    return Section("Charts", [*_trajectory(state), *_timeline(state), *_forest(state)])


def _trajectory(state: State) -> list[Block]:
    chart = model.trajectory(state)
    ahead = chart.outlook
    explanations = (
        chart.points and "An arm is a discovery when its marker is on or below the solid line.",
        ahead.orders and "Broken lines are the levels to come.",
        chart.amendments and "An upright line marks an amendment of N.",
        any(point.off_scale for point in chart.points)
        and "An arrow marks a p-value below the foot of the axis.",
    )
    sheets = [outlook_sheet(ahead, "Coming levels")] if ahead.orders else []
    return [
        Heading("Levels and p-values"),
        Chart(chart, "Each arm's p-value and level, in the order of testing", sheets),
        Text(" ".join(sentence for sentence in explanations if sentence), "small"),
    ]


def _timeline(state: State) -> list[Block]:
    chart = model.timeline(state)
    if not chart.bars:
        return [Heading("Timeline"), Text("No timeline is drawn, since no arm has a date.")]
    header = ["Arm or control", "Status", "Enrolment from", "Enrolment to", "Analysis"]
    rows = [[bar.label, bar.status, bar.start, bar.end, bar.analysis] for bar in chart.bars]
    caption = (
        "Bars show enrolment. A marker is at the analysis date, or without one at the end of "
        "enrolment."
    )
    if chart.undated:
        caption += f" Not shown, having no dates: {figures.names(chart.undated)}."
    alt = "When each arm and control enrolled and was analysed"
    return [
        Heading("Timeline"),
        Chart(chart, alt, [Sheet("Timeline", header, rows)]),
        Text(caption, "small"),
    ]


def _forest(state: State) -> list[Block]:
    chart = model.forest(state)
    if not chart.effects:
        return []
    return [
        Heading("Effects"),
        Chart(chart, "Each decided arm's difference from its control"),
        Text(sentences.INTERVALS, "small"),
    ]
