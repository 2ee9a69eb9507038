"""The analyses in the order of time, where that is not the order of the slots."""

from collections import defaultdict
from collections.abc import Iterator

from trialapp import figures
from trialapp.reports.model import Block, Column, Heading, Row, Sheet, Table, Text
from trialapp.reports.sections import looks
from trialapp.trial import State
from trialapp.trial.ledger.analyses import GOES_ON, Decision
from trialapp.trial.ledger.events import ArmsDecided, Record, WaitsEnded
from trialapp.wording import history


def blocks(state: State) -> list[Block]:
    lines = list(_lines(state))
    if not lines:
        return []
    rows = [Row([figures.moment(record.at), what]) for record, what in lines]
    values = [(record.position, record.at, what) for record, what in lines]
    sheets = [Sheet("History", ["Event", "When (UTC)", "What"], values)]
    sheets += [looks.sheet(state)] if state.design.looks else []
    found: list[Block] = [
        Heading("History of the analyses"),
        Table([Column("Recorded", 21), Column("What", 79)], rows, sheets),
    ]
    if state.design.looks and state.ended:
        said = "Decisions are numbered in the order in which the arms ended, and slots in the"
        found.append(Text(f"{said} order of their first analyses.", "small"))
    return found


def _lines(state: State) -> Iterator[tuple[Record, str]]:
    """One for each meeting, and one for each wait that was settled."""
    numbers = {arm.name: number for number, arm in enumerate(state.in_time, 1)}
    taken = dict.fromkeys(state.arms, 0)
    for record in state.records:
        if isinstance(event := record.event, WaitsEnded):
            yield record, history.happening(state, record, None).what
        if isinstance(event, ArmsDecided):
            made = {decision.arm: decision for decision in event.decisions}
            alike = defaultdict(list)
            for name, _ in event.slots:
                arm = state.find(name)
                taken[arm] += 1
                alike[_result(state, taken[arm], made.get(name), numbers.get(arm))].append(arm)
            said = [f"{event.batch}:"] if event.batch else []
            said += (f"{figures.series(arms)} {result}." for result, arms in alike.items())
            yield record, "\n".join(said)
            yield from ((record, what) for what in history.settlements(state, record))


def _result(state: State, look: int, made: Decision | None, number: int | None) -> str:
    """Of a look that is blinded, nothing was ``made`` in this state."""
    if made is None or made.recommendation == GOES_ON:
        return f"had look {look}, and went on"
    if not made.ends:
        return f"had look {look}, with the advice: {made.recommendation}"
    if not made.tested:
        return f"was stopped (decision {number})"
    final = "its final analysis" if state.design.looks else "its analysis"
    which = f"look {look}" if made.is_interim else final
    return f"had {which}: {made.recommendation} (decision {number})"
