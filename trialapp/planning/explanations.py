"""A plan in plain sentences, the same on screen, on paper and from the command. All plain text."""

from trialapp import figures
from trialapp.endpoints import Method
from trialapp.endpoints.power import Assumptions, Power
from trialapp.online import Rule
from trialapp.planning.future import FUTURES, Projection
from trialapp.planning.plan import Plan
from trialapp.planning.power import Size, arm_needed, power
from trialapp.trial import levels

WHAT_IF = "A what-if, not the trial's analysis. It rests on assumptions, and changes no decision."
_CHANCES = (
    "Power and patients needed are {}, at the level that the arm faces if none of the other "
    "uncertain arms is a discovery. The chance of graduating also allows for their discoveries. "
    f"Unless the level is certain it comes from {FUTURES:,} simulated futures, each with one "
    "control group for all these arms, and is good to about half a percentage point."
)


def chances(given: Assumptions) -> str:
    return _CHANCES.format(accuracy(given))


def accuracy(given: Assumptions) -> str:
    return "exact" if given.EXACT else "from the normal limit"


def percent(chance: float, digits: int = 1, *, target: float = 0.0) -> str:
    """Never 0% or 100% unless certain, and never the ``target`` if it falls short of it."""
    least = 10 ** -(digits + 2)
    if 0 < chance < least:
        return f"<{least:.{digits}%}"
    if 1 - least < chance < 1:
        return f">{1 - least:.{digits}%}"
    while chance < target <= round(chance, digits + 2) and digits < 8:
        digits += 1
    return f"{chance:.{digits}%}"


def bound(rule: Rule) -> str:
    return "no bound" if rule.current_bound is None else f"N = {rule.current_bound:,}"


def basis(plan: Plan) -> str:
    """What the plan starts from."""
    state, rule = plan.state, plan.state.rule
    procedure = f"{rule.entry.title}, alpha {rule.alpha:g}, {bound(rule)}"
    if plan.what_if.blank is not None:
        return f"A blank design: {procedure}."
    return f"The trial after {figures.count(len(state.slots), 'decision')}: {procedure}."


def test(method: Method) -> str:
    margin = f", with a margin of {method.scale.size(method.margin)}" if method.margin else ""
    return f"{method.title}, {'two' if method.null.sided == 2 else 'one'}-sided{margin}"


def needs(given: Assumptions, n: int, level: float) -> str:
    """The result that an arm must show to graduate."""
    return given.needs(n, level) if level > 0 else "At a level of 0, no result graduates."


def power_of(given: Assumptions, n: int, found: Power, target: float = 0.0) -> str:
    sentence = (
        f"With {given.truth}, an arm of {n:,} against a control of {given.control_n:,} has "
        f"{percent(found.total, target=target)} power."
    )
    if found.worse >= 0.0005:
        sentence += f" That includes a {percent(found.worse)} chance of a stop for harm."
    return sentence


def size_of(given: Assumptions, level: float, target: float, size: Size) -> str:
    """The smallest arm that reaches the target, or why there is none."""
    goal = f"{figures.percent(target)} power"
    if given.benefit <= 0:
        truth = (
            "worse by the margin or more" if given.null.has_margin else "no better than the control"
        )
        return f"No size can reach {goal}: the arm is assumed to be {truth}."
    if size.smallest is not None:
        reached = percent(power(given, size.smallest, level).total)
        patients = figures.count(size.smallest, "patient")
        return f"The smallest arm with {goal} has {patients} ({reached}). {dips(size)}".strip()
    most = percent(power(given, size.largest, level).total, target=target)
    equal = arm_needed(given, level, target, 1)
    remedy = f" It takes a larger control: {equal:,} in each group would reach it." if equal else ""
    # Only an arm that dwarfs its control shows that a still larger one would gain nothing.
    reach = "" if size.largest >= 100 * given.control_n else f" up to {size.largest:,}"
    return (
        f"No size{reach} can reach {goal} with this control of {given.control_n:,}: even an arm of "
        f"{size.largest:,}, the largest searched, has {most}.{remedy}"
    )


def dips(size: Size) -> str:
    """A warning where some larger arm misses the target that the smallest reaches."""
    if size.holds_from == size.smallest:
        return ""
    if size.holds_from is None:
        return "Power is not steady in the size: some larger arms miss the target, however large."
    return (
        f"Power is saw-toothed, so some larger arms miss the target; every arm of "
        f"{size.holds_from:,} or more reaches it."
    )


def next_arm(plan: Plan) -> list[str]:
    arm, given = plan.next_arm(), plan.given
    return [
        needs(given, plan.n, arm.level),
        power_of(given, plan.n, arm.power, plan.target),
        size_of(given, arm.level, plan.target, arm.size),
    ]


def cautions(plan: Plan) -> list[str]:
    """What to know before trusting the power."""
    found = plan.given.cautions(plan.n)
    if lags := levels.lag_warning(plan.state, max(1, len(plan.what_if.arms))):
        found.append(lags)
    if not plan.state.design.method.test.computed:
        found.append(
            f"This trial's p-values are supplied, so {plan.given.method.title} stands in for its "
            "own analysis here. An adjusted model often has more power."
        )
    return found


def table_warnings(plan: Plan) -> list[str]:
    found, left = [], plan.state.slots_left
    if plan.departed:
        found.append(f"Left out, being decided or withdrawn: {figures.names(plan.departed)}.")
    if plan.unlisted:
        found.append(
            f"Running, but not in the table: {figures.names(plan.unlisted)}. Each will use a slot, "
            "and may change these levels."
        )
    if left is not None and len(plan.arms) > left:
        found.append(
            f"The table has {len(plan.arms):,} arms, but only {figures.count(left, 'slot')} left. "
            "N must be raised before the last slot is used."
        )
    return found


def graduates(projection: Projection) -> str:
    arms = figures.count(len(projection.prospects), "arm")
    return (
        f"With {bound(projection.rule)}, {arms} can be tested, with {projection.expected:.1f} "
        f"expected to graduate. The chance that at least one does is "
        f"{percent(projection.any_graduates, 0)}."
    )


def price(plan: Plan, proposed: Rule) -> str:
    """What the proposed N does to the next arm."""
    now, then = plan.next_arm(), plan.next_arm(proposed)
    patients = " to ".join(
        f"{size.smallest:,}" if size.smallest else "out of reach" for size in (now.size, then.size)
    )
    return (
        f"Going from {bound(plan.state.rule)} to {bound(proposed)} takes the next level from "
        f"{figures.probability(now.level)} to {figures.probability(then.level)}, the power of an "
        f"arm of {plan.n:,} from {percent(now.power.total)} to {percent(then.power.total)}, and "
        f"the patients needed for {figures.percent(plan.target)} power from {patients}."
    )
