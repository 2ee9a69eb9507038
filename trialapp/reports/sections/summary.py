"""The committee's page, as a report's blocks."""

from collections.abc import Sequence

from trialapp import figures
from trialapp.committee import ended, page, running, simulated
from trialapp.committee.ended import Cell
from trialapp.reports.model import (
    Block,
    Column,
    Heading,
    Row,
    Section,
    Sheet,
    Style,
    Table,
    Text,
    Value,
)
from trialapp.reports.sections import charts, looks
from trialapp.trial import Arm, EndedArm, State, levels, monitoring, resolutions
from trialapp.wording import results, sentences, verdicts
from trialapp.wording.monitoring import alerts as for_monitors


def section(state: State, departures: int) -> Section:
    """A closed report puts what the monitors must weigh before it."""
    shown, closed = page.page(state), looks.at_last_look(state)
    blocks: list[Block] = [Text(text, "notice") for text in for_monitors(state)]
    if closed:
        blocks += [*closed, Heading("The trial as a whole")]
    blocks.append(Text(shown.question, "small"))
    blocks += (
        Text(text, "notice" if asks else "lead", label) for label, text, asks in shown.opening
    )
    blocks += (Text(alert, "notice", "Warning") for alert in shown.alerts)
    blocks += [*_ended(state, shown), *_running(state, shown)]
    blocks += (Text(note, "small") for note in shown.notes)
    blocks += [
        Text(shown.room, label=page.ROOM, sheets=_sheets(state)),
        Text(shown.assurance, label=page.SURE),
    ]
    if shown.wants_simulation:
        blocks.append(Text(simulated.error_rate(state), "small"))
    blocks += [*charts.of_whole_trial(state), Text(_pointers(state, departures), "small")]
    return Section(f"Summary for the {'monitors' if closed else 'committee'}", blocks)


def _ended(state: State, shown: page.Page) -> list[Block]:
    table = shown.results
    if not table.rows:
        return []
    width = 27.5 if max(len(row.arm.main) for row in table.rows) <= 14 else 36  # they add up to 174
    columns = [_column(table.ARM, width, "strong"), *(_column(head, 23) for head in table.groups)]
    if table.effect:
        columns += [_column(table.effect, 21), Column("", 55 - width, "interval")]
    columns += [_column(table.P_VALUE, 23), _column(table.STATUS, 29, "status")]
    rows = []
    for row in table.rows:
        effect = (row.effect, Cell("")) if table.effect else ()
        cells = (row.arm, *row.groups, *effect, row.p_value, Cell(row.status, row.resolution))
        mains, subs = zip(*cells, strict=True)
        details = (*row.cautions, *row.remarks)
        rows.append(Row(mains, details, subs=subs, interval=row.interval, status=row.status))
    blocks: list[Block] = [Heading(page.ENDED), Table(columns, rows, [], table.axis)]
    blocks += (Text(warning, "small") for warning in table.shared)
    if others := len(shown.others):
        blocks.append(Text(f"Section 3 has these and the other {figures.count(others, 'arm')}."))
    return [*blocks, Text(shown.key, "small")]


def _running(state: State, shown: page.Page) -> list[Block]:
    if not shown.running:
        return []
    name, *others = running.HEADER
    columns = [Column(name, 1, "strong"), Column(others[0], 1.2), Column(others[1], 2)]
    lines = [zip(row.arm, row.patients, row.coming, strict=True) for row in shown.running]
    rows = [Row(mains, subs=subs) for mains, subs in lines]
    values: list[list[Value]] = [
        [arm.name, arm.control, arm.recruited if state.design.has_outcomes else None, *row.coming]
        for arm, row in zip(state.queue, shown.running, strict=True)
    ]
    sheets = [Sheet("Recruitment", [name, "Control", *others, "Remarks"], values)]
    key = [Text(shown.running_key, "small")] * state.blinded
    return [Heading(page.RUNNING), Table(columns, rows, sheets), *key]


def _column(head: Cell, width: float, style: Style = "text") -> Column:
    return Column(head.main, width, style, head.sub)


def _sheets(state: State) -> list[Sheet]:
    """Every arm in a sentence, and what is left of the slots."""
    monitored = {arm.name for arm in monitoring.monitored(state)}
    header = ["Arm", "Recommendation", "Why", "Warnings", "Resolution"]
    rows = [_in_words(state, arm) for arm in state.listed if arm.name not in monitored]
    done, rule = len(state.slots), state.rule
    slots = {
        "N": rule.current_bound,
        "Slots used": done,
        "Slots left": state.slots_left,
        "Next level": levels.next_level(state),
        "Budget left": rule.budget_left(done),
    }
    sheets = Sheet("Slots", [*slots], [[*slots.values()]]), Sheet("Recommendations", header, rows)
    return [sheet for sheet in sheets if sheet.rows]


def _in_words(state: State, arm: Arm) -> Sequence[Value]:
    remarks = "\n".join(
        filter(None, (verdicts.corrected(state, arm), *verdicts.warnings(state, arm)))
    )
    resolved = None
    if isinstance(arm, EndedArm):
        note = resolutions.resolution(state, arm)
        resolved = sentences.note(note) if note else ended.TO_RESOLVE
    return arm.name, results.status(state, arm), verdicts.why(state, arm), remarks or None, resolved


def _pointers(state: State, departures: int) -> str:
    said = ["Section 2 has the design, and what its guarantee rests on."]
    if departures:
        said.append(f"Section 6 lists {figures.count(departures, 'departure')} from the plan.")
    if state.blinded:
        said.append(
            "This open report leaves out the outcomes of running arms, and of the controls that no "
            "ended arm was compared with."
        )
    else:
        what = "looks and outcomes" if state.design.looks else "outcomes"
        said.append(f"This closed report shows the {what} of running arms in section 3.")
    return " ".join(said)
