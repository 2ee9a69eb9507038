"""All that departed from the plan, and what the corrections would have changed."""

from dataclasses import dataclass

from trialapp import figures
from trialapp.online import engine
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text, Value
from trialapp.trial import EndedArm, State, levels
from trialapp.trial.ledger.events import DesignRevised, Record, Withheld
from trialapp.trial.rules import deciding
from trialapp.wording import sentences
from trialapp.wording.history import Happening, departure, happening

_CORRECTIONS = ("Correction", "P-value corrected")


@dataclass(frozen=True)
class Review:
    """``rechecks`` are of the decisions whose data were corrected afterwards.

    ``changed`` names the arms that would have another result with all the corrections together.
    Their own data may stand: an earlier arm's result moves their level.
    """

    departures: list[Happening]
    rechecks: list[tuple[EndedArm, deciding.Recheck]]
    changed: list[str]

    @property
    def revised_with_outcomes(self) -> bool:
        events = (item.record.event for item in self.departures)
        return any(isinstance(event, DesignRevised) and event.outcomes_visible for event in events)


def review(state: State) -> Review:
    kinds = ((record, _kind(state, record)) for record in state.records)
    departures = [happening(state, record, kind) for record, kind in kinds if kind]
    corrected = (item.record.position for item in departures if item.departure in _CORRECTIONS)
    latest = max(corrected, default=0)
    rechecks = [
        (arm, check)
        for arm in state.ended
        if arm.ending.record.position < latest and (check := deciding.recheck(state, arm))
    ]
    return Review(departures, rechecks, _changed(state, rechecks) if rechecks else [])


def section(state: State, review: Review) -> Section:
    title = "Departures from the plan"
    if not review.departures:
        return Section(title, [Text("The ledger records no departure from the plan.")])
    blocks: list[Block] = [_departures(review.departures)]
    if any(item.departure in _CORRECTIONS for item in review.departures):
        blocks.append(Heading("What the corrections would have changed"))
        if review.rechecks:
            blocks += [_rechecks(state, review), Text(_together(review))]
        else:
            blocks.append(Text("No correction shown here changes the data that a decision used."))
    return Section(title, blocks)


def _kind(state: State, record: Record) -> str | None:
    """That a correction was made is open, even where its figures are not."""
    blinded = isinstance(record.event, Withheld) and record.event.kind == "outcomes_corrected"
    return "Correction" if blinded else departure(state, record)


def _changed(state: State, rechecks: list[tuple[EndedArm, deciding.Recheck]]) -> list[str]:
    p = levels.p_values(state)
    for arm, check in rechecks:
        if check.p_value is not None:
            p[arm.slot.order - 1] = check.p_value
    _, rejected = engine.run(state.rule, p, levels.overlap(state))
    alone = {
        arm.name for arm, check in rechecks if check.recommendation not in (None, arm.standing)
    }
    return [
        arm.name
        for arm, hit in zip(state.ended, rejected, strict=True)
        if hit != arm.analysis.rejected or arm.name in alone
    ]


def _departures(items: list[Happening]) -> Table:
    rows, values = [], []
    for item in items:
        record, kind = item.record, item.departure or ""
        who = f"{record.actor}\n{figures.moment(record.at)}"
        rows.append(Row([kind, item.what, item.why or "", who]))
        values.append((record.position, kind, item.what, item.why, record.actor, record.at))
    columns = [
        Column("Departure", 14, "strong"),
        Column("What", 38),
        Column("Why", 27),
        Column("Who and when", 21),
    ]
    header = ["Event", "Departure", "What", "Why", "Who", "When (UTC)"]
    return Table(columns, rows, [Sheet("Departures", header, values)])


def _rechecks(state: State, review: Review) -> Table:
    rows = []
    values: list[list[Value]] = []
    for arm, check in review.rechecks:
        sentence = sentences.recheck_sentence(state.endpoint, arm, check)
        rows.append(Row([str(arm.slot.order), arm.name, arm.standing, sentence]))
        recorded = (arm.analysis.p_value, arm.analysis.level, arm.standing)
        corrected = (check.p_value, check.level, check.recommendation)
        values.append([arm.slot.order, arm.name, *recorded, *corrected, sentence])
    columns = [
        Column("No.", 6),
        Column("Arm", 22, "strong"),
        Column("As recorded", 19, "status"),
        Column("On the corrected data", 53),
    ]
    fields = ("p_value", "level", "recommendation")
    header = ["order", "arm", *fields, *(f"corrected_{name}" for name in fields), "explanation"]
    return Table(columns, rows, [Sheet("Corrections", header, values)])


def _together(review: Review) -> str:
    if not review.changed:
        return "Taken together, the corrections that can be tested change no recommendation."
    return (
        "A different result also moves the levels of later arms. Allowing for that, the "
        f"corrections would give another result for: {', '.join(review.changed)}. "
        "The recorded decisions stand."
    )
