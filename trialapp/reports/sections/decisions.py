"""The decisions as they were recorded, with the committee's notes."""

from trialapp import figures
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text, Value
from trialapp.reports.sections import closed
from trialapp.trial import decision_rows
from trialapp.trial.ledger.events import ArmsDecided, Decision, Record
from trialapp.trial.ledger.state import State
from trialapp.wording import results, sentences

_BESIDE = 30
_FURTHER = (
    "p_below",
    "test",
    "p_source",
    "control",
    "own_comparator",
    "control_left_out",
    "missing",
    "lag",
)


def section(state: State) -> Section:
    design, notes = state.design, sentences.notes_by_arm(state)
    blocks: list[Block] = [Text("No decision has been recorded.")]
    if state.decisions:
        blocks = [_table(state, notes)]
        if design.has_outcomes:
            blocks.append(
                Text(f"{sentences.difference_title(design)}. {sentences.INTERVALS}", "small")
            )
    others = [
        Text(f"On {arm or 'the trial'}. {note}")
        for arm, texts in notes.items()
        if arm is None or state.arms[arm].decision is None
        for note in texts
    ]
    if others:
        blocks += [Heading("Other notes"), *others]
    return Section("Decisions", blocks if state.blinded else blocks + closed.blocks(state))


def sheet(state: State) -> Sheet:
    """The columns of `Trial.decisions`, then all else that the section says of each decision."""
    fields, notes = [*decision_rows.columns(state.design), *_FURTHER], sentences.notes_by_arm(state)
    header = [*fields, "controls_from", "controls_until", "opened", "closed", "analysis", "batch"]
    header += ["recorded_utc", "recorded_by", "warnings", "notes"]
    rows: list[list[Value]] = []
    for decision in state.decisions:
        record, step = _step(state, decision)
        schedule = state.arms[decision.arm].schedule
        rows.append(
            [
                *(getattr(decision, name) for name in fields),
                *decision.window,
                *(schedule.opened, schedule.closed, schedule.analysis),
                *(step.batch, record.at, record.actor),
                *("\n".join(lines) or None for lines in (decision.warnings, notes[decision.arm])),
            ]
        )
    return Sheet(
        "Decisions", header, rows, sentences.INTERVALS if state.design.has_outcomes else ""
    )


def _step(state: State, decision: Decision) -> tuple[Record, ArmsDecided]:
    record = state.arms[decision.arm].decided
    assert record is not None
    assert isinstance(record.event, ArmsDecided)
    return record, record.event


def _table(state: State, notes: dict[str | None, list[str]]) -> Table:
    """Where names are too long for a column beside the data, each has a line of its own."""
    longest = max(len(decision.arm) for decision in state.decisions)
    outcomes = state.design.has_outcomes
    titled = outcomes and longest > _BESIDE
    name = 0 if titled else 100 if not outcomes else 26 if longest <= 10 else 35
    columns = [  # those of no width are left out
        Column("No.", 9),
        Column("Arm", name, "strong"),
        Column("Arm's data", (30 if titled else 23) * outcomes),
        Column("Control's data", (30 if titled else 24) * outcomes),
        Column("Difference (95%\u00a0interval)", (42 if titled else 27) * outcomes),
        Column("P-value", 16),
        Column("Level", 17),
        Column("Result", 23 if name == 35 else 32, "status"),
    ]
    rows = []
    for decision in state.decisions:
        data = results.group(decision.group), results.group(decision.control_group)
        cells = (
            str(decision.order),
            decision.arm,
            *(
                text if titled else _in_lines(text)
                for text in (*data, results.difference(decision))
            ),
            *results.decision_figures(decision),
            decision.recommendation,
        )
        details = [_circumstances(state, decision), *decision.warnings, *notes[decision.arm]]
        kept = [cell for cell, column in zip(cells, columns, strict=True) if column.width]
        rows.append(Row(kept, details, decision.arm if titled else ""))
    return Table([column for column in columns if column.width], rows, [sheet(state)])


def _in_lines(figure: str) -> str:
    """Breaks a figure where its parts meet, so that a narrow column does not break it elsewhere."""
    return figure.replace(", n = ", "\nn = ").replace(" (", "\n(")


def _circumstances(state: State, decision: Decision) -> str:
    schedule = state.arms[decision.arm].schedule
    record, step = _step(state, decision)
    enrolment = figures.span(schedule.opened, schedule.closed)
    said = (
        enrolment and f"Enrolment {enrolment}.",
        schedule.analysis and f"Analysis date {schedule.analysis}.",
        f"Recorded {figures.moment(record.at)} by {record.actor}.",
        step.batch and f"Tested in the batch {step.batch}.",
        state.rule.entry.takes_lags and f"Lag {decision.lag}.",
        sentences.controls_used(decision),
        decision.p_source and f"P-value supplied: {decision.p_source}",
    )
    return " ".join(sentence for sentence in said if sentence)
