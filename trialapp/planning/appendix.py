"""The saved plans, as sentences and tables for a report's appendix."""

from dataclasses import dataclass

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.planning import explanations, tables
from trialapp.planning.plan import Plan
from trialapp.planning.saved import Saved, saved_scenarios
from trialapp.planning.tables import PlanTable
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.ledger.state import State


@dataclass(frozen=True)
class SavedPlan:
    name: str
    sentences: list[str]
    tables: list[PlanTable]


def saved_plans(state: State) -> list[SavedPlan]:
    """The trial's open scenarios. All of it is plain text.

    Each is worked out on the open view of the trial as it stood when the scenario was saved, so
    that a report shows what its readers were looking at, whoever asks and whenever.
    """
    state = blind(state)
    return [_saved_plan(state, saved) for saved in saved_scenarios(state)]


def _saved_plan(state: State, saved: Saved) -> SavedPlan:
    record = saved.record
    origin = f"Saved by {record.actor} on {figures.moment(record.at)}."
    try:
        plan = Plan(state.until(record.position), saved.what_if())
        plan.check()
    except TrialError as error:
        return SavedPlan(saved.name, [f"{origin} It cannot be shown. {error}"], [])
    level = figures.probability(plan.next_arm().level)
    said = [
        f"{origin} {explanations.basis(plan)} {_since(state, plan)}".strip(),
        f"The next arm faces a level of {level} with {explanations.test(plan.given)}.",
        *explanations.next_arm(plan),
        *explanations.cautions(plan),
        *explanations.table_warnings(plan),
        explanations.graduates(plan.current),
    ]
    found = [tables.future_arms(plan)]
    if proposed := plan.proposed:
        said += [explanations.price(plan, proposed.rule), explanations.graduates(proposed)]
        found.append(tables.price(plan, proposed))
    return SavedPlan(saved.name, [*said, explanations.CHANCES], found)


def _since(state: State, plan: Plan) -> str:
    then = plan.state
    same = (then.design, then.rule, then.slots) == (state.design, state.rule, state.slots)
    if same or plan.what_if.blank is not None:
        return ""
    return "The trial has moved on since, so these are the figures of that time, not today's."
