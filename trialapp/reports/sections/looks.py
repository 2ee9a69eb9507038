"""Interim looks as tables and charts. An open state has only those of the arms that have ended."""

from collections.abc import Sequence

from trialapp.charts import path
from trialapp.reports.model import Block, Chart, Column, Heading, Row, Sheet, Table, Text, Value
from trialapp.trial import Arm, State, decision_rows, monitoring
from trialapp.trial.ledger.analyses import Decision
from trialapp.trial.ledger.events import ArmsDecided
from trialapp.wording import monitoring as words
from trialapp.wording import results, sequential

_BOUNDARY = "A look's boundary is the level that its p-value had to meet."
_REPEATED = "A repeated 95% interval allows for the looks; the usual one does not."
_UNFOLLOWED = "This open report shows futility advice only where it was followed."


def at_last_look(state: State) -> list[Block]:
    """For the monitors' first page: a row for each running arm that has had a look."""
    if not (arms := monitoring.monitored(state)):
        return []
    looks = [arm.analysis for arm in arms]
    columns = [
        Column(words.HEADER.arm, 22 if max(len(arm.name) for arm in arms) <= 12 else 36, "strong"),
        Column(words.HEADER.look, 14),
        Column(_effect_heading(state, looks), 34),
        Column(words.HEADER.p_value, 15),
        Column(words.HEADER.level, 17),
        Column(words.HEADER.conditional_power, 20),
        Column(words.HEADER.advice, 36, "status"),
    ]
    rows, values = [], []
    for arm in arms:
        line, warnings = words.line(state, arm.analysis), words.warnings(arm)
        data = [f"{line.data} against {line.control_data}."] if line.control_data else []
        details = [*data, *(f"Warning: {text}" for text in warnings)]
        rows.append(Row([*line[:2], *line[4:]], details))
        values.append([*line, words.advice(state, arm), "\n".join(warnings) or None])
    found = Sheet("Last looks", [*words.HEADER, "In words", "Warnings"], values)
    table = _without_blanks(columns, rows, [found])
    return [Heading("Running arms at their last look"), table, Text(words.NOTE, "small")]


def of_running(state: State) -> list[Block]:
    """Each one's advice, its looks and its path."""
    blocks: list[Block] = []
    for arm in monitoring.monitored(state):
        blocks += [Heading(f"Closed: {arm.name}, still running"), Text(words.advice(state, arm))]
        blocks += [Text(f"Warning: {text}", "notice") for text in words.warnings(arm)]
        blocks += _course(state, arm)
    return blocks


def of_ended(state: State) -> list[Block]:
    """The looks and the path of each one that had an interim."""
    blocks: list[Block] = []
    for arm in state.ended:
        if path.has_chart(state, arm):
            blocks += [Heading(f"{path.Course.title}: {arm.name}"), *_course(state, arm)]
    return blocks


def sheet(state: State) -> Sheet:
    """The columns of `Trial.looks`, and what else is known of each test."""
    meetings = ((r, r.event) for r in state.records if isinstance(r.event, ArmsDecided))
    tests = ((r, event, made) for r, event in meetings for made in event.decisions if made.tested)
    header = [*decision_rows.look_columns(state), "information", "z", "repeated_low"]
    header += ["repeated_high", "meeting", "recorded_utc", "warnings"]
    rows: list[list[Value]] = []
    for row, (record, event, made) in zip(decision_rows.look_rows(state), tests, strict=True):
        assert made.sequential
        at, warnings = made.sequential, "\n".join(made.warnings) or None
        figures = at.information, at.z, *(at.repeated or (None, None))
        rows.append([*row, *figures, event.batch, record.at, warnings])
    return Sheet("Looks", header, rows, _UNFOLLOWED * state.blinded)


def effect(state: State, made: Decision, shown: str) -> str:
    """An estimate as ``shown`` in a cell, with its look's repeated interval beneath."""
    ends = sequential.repeated(state.design, made)
    return f"{shown}\nrepeated: {ends}" if ends else shown


def _course(state: State, arm: Arm) -> list[Block]:
    tests, chart = [made for made in arm.analyses if made.tested], path.chart(state, arm)
    columns = [
        Column(words.HEADER.look, 14),
        Column(words.HEADER.data, 25),
        Column(words.HEADER.control_data, 25),
        Column(_effect_heading(state, tests), 36),
        Column(words.HEADER.p_value, 15),
        Column(words.HEADER.level, 17),
        Column(words.HEADER.conditional_power, 20),
        Column("Result" if arm.ending else words.HEADER.advice, 27, "status"),
    ]
    rows = []
    for made in tests:
        line = words.line(state, made)
        line = line._replace(look=line.look.capitalize(), effect=effect(state, made, line.effect))
        if arm.ending and made is arm.analysis:
            line = line._replace(advice=results.status(state, arm))
        rows.append(Row(line[1:]))
    said = (
        _BOUNDARY,
        any(sequential.repeated(state.design, made) for made in tests) and _REPEATED,
        state.blinded and state.design.futility and _UNFOLLOWED,
    )
    return [
        Chart(chart, f"The looks at {arm.name} between its boundaries"),
        _without_blanks(columns, rows, []),
        Text(" ".join(text for text in (chart.caption, *said) if text), "small"),
    ]


def _effect_heading(state: State, looks: Sequence[Decision]) -> str:
    return words.effect_heading(state, looks).replace("95% ", "95%\u00a0")


def _without_blanks(columns: list[Column], rows: list[Row], sheets: list[Sheet]) -> Table:
    used = [i for i in range(len(columns)) if any(row.cells[i] for row in rows)]
    kept = [Row([row.cells[i] for i in used], row.details) for row in rows]
    return Table([columns[i] for i in used], kept, sheets)
