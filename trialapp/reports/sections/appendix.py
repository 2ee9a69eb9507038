"""Saved what-ifs, appended at the user's choice."""

from collections.abc import Sequence

from trialapp import checks, figures
from trialapp.errors import TrialError
from trialapp.planning.appendix import SavedPlan, saved_plans
from trialapp.planning.tables import PlanTable
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text
from trialapp.trial.ledger.state import State

_MARK = "What-if: a plan that rests on assumptions. It is not a result of the trial."


def sections(state: State, names: Sequence[str]) -> list[Section]:
    if not names:
        return []
    plans = {checks.name_key(plan.name): plan for plan in saved_plans(state)}
    for name in names:
        if checks.name_key(name) not in plans:
            known = figures.names([plan.name for plan in plans.values()]) or "none"
            raise TrialError(
                f"No what-if called {name!r} had been saved by the time that the report is as of. "
                f"Saved by then: {known}."
            )
    chosen = dict.fromkeys(map(checks.name_key, names))
    return [_section(number, plans[key]) for number, key in enumerate(chosen, 1)]


def _section(number: int, plan: SavedPlan) -> Section:
    blocks: list[Block] = [Text(_MARK, "notice"), *map(Text, plan.sentences)]
    for i, table in enumerate(plan.tables, 1):
        blocks += [Heading(table.title), _table(f"What-if {number}.{i}", plan, table)]
    return Section(f"Appendix {number}. What-if: {plan.name}", blocks, new_page=number == 1)


def _table(name: str, plan: SavedPlan, table: PlanTable) -> Table:
    rows = list(map(Row, table.rows))
    longest = [max(len(row.cells[i]) for row in rows) for i in range(len(table.header))]
    return Table(
        [
            Column(title.replace(" = ", "\u00a0=\u00a0"), min(max(width, 11), 24))
            for title, width in zip(table.header, longest, strict=True)
        ],
        rows,
        [Sheet(name, table.header, table.rows, f"{plan.name}: {table.title}. {_MARK}")],
    )
