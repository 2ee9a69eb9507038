"""Interim looks as tables and charts. An open state has only those of the arms that have ended."""

from collections.abc import Sequence

from trialapp.charts import path
from trialapp.reports.model import Block, Chart, Column, Heading, Row, Sheet, Table, Text, Value
from trialapp.reports.sections.cells import in_lines, widened, with_repeated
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
        data = [f"The arm: {line.data}. Its control: {line.control_data}."] * bool(
            line.control_data
        )
        details = [*data, *(f"Warning: {text}" for text in warnings)]
        rows.append(Row([*line[:2], *line[4:]], details))
        values.append([*line, words.advice(state, arm), "\n".join(warnings) or None])
    found = Sheet("Last looks", [*words.HEADER, "In words", "Warnings"], values)
    table = _without_blanks(columns, rows, [found])
    return [Heading("Running arms at their last look"), table, Text(words.NOTE, "small")]


def of_running(state: State) -> list[Block]:
    """Each one's path, its looks and its advice."""
    return _courses(state, monitoring.monitored(state), "Closed: {}, still running")


def of_ended(state: State) -> list[Block]:
    """The path and the looks of each one that had an interim."""
    arms = [arm for arm in state.ended if path.has_chart(state, arm)]
    return _courses(state, arms, f"{path.Course.title}: {{}}")


def sheet(state: State) -> Sheet:
    """The columns of `Trial.looks`, and what else is known of each test."""
    meetings = ((r, r.event) for r in state.records if isinstance(r.event, ArmsDecided))
    tests = ((r, event, made) for r, event in meetings for made in event.decisions if made.tested)
    header = [*decision_rows.look_columns(state), "information", "z_score", "repeated_low"]
    header += ["repeated_high", "meeting", "recorded_utc", "warnings"]
    rows: list[list[Value]] = []
    for row, (record, event, made) in zip(decision_rows.look_rows(state), tests, strict=True):
        assert made.sequential
        at, warnings = made.sequential, "\n".join(made.warnings) or None
        figures = at.information, at.z, *(at.repeated or (None, None))
        rows.append([*row, *figures, event.batch, record.at, warnings])
    return Sheet("Looks", header, rows, _UNFOLLOWED * state.blinded)


def _courses(state: State, arms: Sequence[Arm], title: str) -> list[Block]:
    """A chart follows its heading at once, so that no page break parts it from its arm's name. An
    explanation stands only the first time."""
    blocks: list[Block] = []
    explained = set()
    for arm in arms:
        tests, chart = [made for made in arm.analyses if made.tested], path.chart(state, arm)
        alt = f"The looks at {arm.name} between its boundaries"
        blocks += [Heading(title.format(arm.name)), Chart(chart, alt), _table(state, arm, tests)]
        if not arm.ending:
            blocks.append(Text(words.advice(state, arm)))
            blocks += (Text(f"Warning: {text}", "notice") for text in words.warnings(arm))
        said = (
            *chart.notes,
            _BOUNDARY,
            any(sequential.repeated(state.design, made) for made in tests) and _REPEATED,
            state.blinded and state.design.futility and _UNFOLLOWED,
        )
        new = [text for text in said if text and text not in explained]
        explained.update(new)
        if new := [*new, *chart.remarks]:
            blocks.append(Text(" ".join(new), "small"))
    return blocks


def _table(state: State, arm: Arm, tests: Sequence[Decision]) -> Table:
    columns = [
        Column(words.HEADER.look, 14),
        Column(words.HEADER.data, 24),
        Column(words.HEADER.control_data, 24),
        Column(_effect_heading(state, tests), 36),
        Column(words.HEADER.p_value, 16),
        Column(words.HEADER.level, 17),
        Column(words.HEADER.conditional_power, 21),
        Column("Result" if arm.ending else words.HEADER.advice, 26, "status"),
    ]
    rows = []
    for made in tests:
        line = words.line(state, made)
        data = in_lines(line.data), in_lines(line.control_data)
        figured = with_repeated(state.design, made, line.effect), *line[5:-1]
        result = results.status(state, arm) if arm.ending and made is arm.analysis else line.advice
        rows.append(Row([line.look.capitalize(), *data, *figured, result]))
    return _without_blanks(columns, rows, [])


def _effect_heading(state: State, looks: Sequence[Decision]) -> str:
    return words.effect_heading(state, looks).replace("95% ", "95%\u00a0")


def _without_blanks(columns: list[Column], rows: list[Row], sheets: list[Sheet]) -> Table:
    used = [i for i in range(len(columns)) if any(row.cells[i] for row in rows)]
    kept = [Row([row.cells[i] for i in used], row.details) for row in rows]
    return Table(widened([columns[i] for i in used], kept), kept, sheets)
