"""All that departed from the plan, and what the corrections would have changed."""

from trialapp import figures
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text, Value
from trialapp.trial import State, corrections
from trialapp.wording import results, verdicts
from trialapp.wording.history import Happening, departure, happening

_CORRECTIONS = ("Correction", "P-value corrected", "Estimate corrected")


def listed(state: State) -> list[Happening]:
    kinds = ((record, departure(state, record)) for record in state.records)
    return [happening(state, record, kind) for record, kind in kinds if kind]


def section(state: State, departures: list[Happening]) -> Section:
    title, review = "Departures from the plan", corrections.review(state)
    if not departures:
        return Section(title, [Text("The ledger records no departure from the plan.")])
    blocks: list[Block] = [_departures(departures)]
    if any(item.departure in _CORRECTIONS for item in departures):
        blocks.append(Heading("What the corrections would have changed"))
        if review.rechecks:
            blocks += [_rechecks(state, review), Text(_together(review))]
        else:
            blocks.append(Text("No correction shown here changes the data that a decision used."))
    return Section(title, blocks)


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


def _rechecks(state: State, review: corrections.Review) -> Table:
    rows = []
    values: list[list[Value]] = []
    for arm in (arm for arm in state.ended if arm.name in review.rechecks):
        check, sentence = review.rechecks[arm.name], verdicts.corrected(state, arm)
        rows.append(Row([str(arm.slot.order), arm.name, results.status(state, arm), sentence]))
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


def _together(review: corrections.Review) -> str:
    if not review.overturned:
        return "Taken together, the corrections that can be tested change no recommendation."
    return (
        "A different result also moves the levels of later arms. Allowing for that, the "
        f"corrections would give another result for: {', '.join(review.overturned)}. "
        "The recorded decisions stand."
    )
