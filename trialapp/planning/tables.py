"""A plan's tables, the same on screen and on paper. Every cell is plain text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import zip_longest

from trialapp import figures
from trialapp.planning import explanations
from trialapp.planning.explanations import percent
from trialapp.planning.future import Coming, Projection, Prospect
from trialapp.planning.plan import Plan
from trialapp.planning.power import Size

_NO_SLOT = "No slot"


@dataclass(frozen=True)
class PlanTable:
    title: str
    header: list[str]
    rows: list[list[str]]


def future_arms(plan: Plan) -> PlanTable:
    prospects = plan.current.prospects
    columns: dict[str, Callable[[Prospect], str]] = {
        "Level": _level,
        "If the others are discoveries": lambda p: figures.probability(p.best_level),
        "Power": _power,
        "Chance of graduating": _chance,
        "Chance of a stop for harm": lambda p: percent(p.harm, 0),
        f"Patients needed for {figures.percent(plan.target)} power": _patients,
    }
    if all(prospect.level == prospect.best_level for prospect in prospects):
        del columns["If the others are discoveries"]
    if plan.given.null.sided == 1:
        del columns["Chance of a stop for harm"]
    rows = [
        [_name(arm), _assumed(arm), *(_cell(show, prospect) for show in columns.values())]
        for arm, prospect in zip_longest(plan.arms, prospects)
    ]
    return PlanTable("Future arms", ["Arm", "Assumed", *columns], rows)


def price(plan: Plan, proposed: Projection) -> PlanTable:
    """Each measure under the current N, and beside it under the proposed one."""
    columns = {
        "Level": _level,
        "Power": _power,
        "Chance of graduating": _chance,
        "Patients needed": _patients,
    }
    both = (plan.current, proposed)
    header = [f"{name}, {explanations.bound(side.rule)}" for name in columns for side in both]
    rows = [
        [_name(arm), *(_cell(show, side) for show in columns.values() for side in (now, then))]
        for arm, now, then in zip_longest(plan.arms, plan.current.prospects, proposed.prospects)
    ]
    return PlanTable("The price of the proposed N", ["Arm", *header], rows)


def side_by_side(plans: Mapping[str, Plan]) -> PlanTable:
    """A column for each scenario, by name."""
    columns = [_summary(plan) for plan in plans.values()]
    labels = max(columns, key=len)
    rows = [[label, *(column.get(label, "") for column in columns)] for label in labels]
    return PlanTable("Scenarios side by side", ["Scenario", *plans], rows)


def _summary(plan: Plan) -> dict[str, str]:
    summary = {
        "Starts from": explanations.basis(plan),
        "Test": explanations.test(plan.given.method),
        "Assumes": plan.given.truth,
        "Patients": f"{plan.n:,} in an arm, {plan.given.control_n:,} in the control",
        "Target power": figures.percent(plan.target),
    }
    for prefix, projection in (("", plan.current), ("Proposed N: ", plan.proposed)):
        if projection is None:
            continue
        arm = plan.next_arm(projection.rule)
        if prefix:
            summary["Proposed N"] = f"{projection.rule.current_bound:,}"
        results = {
            "next level": figures.probability(arm.level),
            "power": percent(arm.power.total, target=plan.target),
            "patients needed": _size(arm.size),
            "future arms with a slot": f"{len(projection.prospects):,} of {len(plan.arms):,}",
            "expected graduates": f"{projection.expected:.1f}",
        }
        summary |= {prefix + k if prefix else k.capitalize(): v for k, v in results.items()}
    return summary


def _cell(show: Callable[[Prospect], str], prospect: Prospect | None) -> str:
    if prospect is None:
        return _NO_SLOT if show is _level else ""
    return show(prospect)


def _name(arm: Coming) -> str:
    return f"{arm.name} (batch {arm.batch})" if arm.batch else arm.name


def _assumed(arm: Coming) -> str:
    given, p = arm.given, figures.probability(arm.p or 0)
    if arm.assume in ("graduates", "futility"):
        return "Graduates" if arm.assume == "graduates" else "Stops for futility"
    if arm.assume == "p-value":
        return f"p = {p}"
    if arm.assume == "effect":
        value = figures.percent(given.effect) if given.EFFECT.percent else f"{given.effect:g}"
        return f"True {given.EFFECT.name} {value}, {figures.count(arm.n, 'patient')}"
    return f"Shows {given.shows(arm.n)}: p = {p}"


def _level(prospect: Prospect) -> str:
    return figures.probability(prospect.level)


def _power(prospect: Prospect) -> str:
    return "" if prospect.power is None else percent(prospect.power)


def _chance(prospect: Prospect) -> str:
    if prospect.power is None:
        return percent(prospect.graduates, 0)
    # An uncertain arm is never shown as certain, even if every future drawn went one way.
    return percent(min(max(prospect.graduates, 1e-9), 1 - 1e-9), 0)


def _patients(prospect: Prospect) -> str:
    return "" if prospect.size is None else _size(prospect.size)


def _size(size: Size) -> str:
    if size.smallest is None:
        return "Out of reach"
    if size.holds_from == size.smallest:
        return f"{size.smallest:,}"
    steady = f"always from {size.holds_from:,}" if size.holds_from else "not all larger sizes"
    return f"{size.smallest:,} ({steady})"
