"""Deciding arms: the preview that hides the p-value, the decision, and its recheck."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import partial

from trialapp import checks
from trialapp.endpoints import SUPPLIED, Effect, Group, Method, Null, Test
from trialapp.errors import TrialError
from trialapp.online import PROCEDURES, engine
from trialapp.online.result import below_warning
from trialapp.trial import levels
from trialapp.trial.evidence import Evidence, gather, is_mixed, lag
from trialapp.trial.ledger.design import Design
from trialapp.trial.ledger.events import ArmsDecided, Decision, Recommendation
from trialapp.trial.ledger.state import Arm, EndedArm, State
from trialapp.version import __version__

STALE = (
    "The trial has changed since this screen was drawn, so your decision was not recorded. Check "
    "what is shown now, and confirm again."
)


@dataclass(frozen=True, kw_only=True)
class Preview:
    """What is confirmed before a decision. It holds no computed p-value.

    ``levels`` are each arm's, with at most one discovery among them, and ``best_levels`` with all.
    ``token`` changes whenever anything changes that the decision depends on.
    """

    evidence: tuple[Evidence, ...]
    lags: tuple[int, ...]
    levels: tuple[float, ...]
    best_levels: tuple[float, ...]
    cautions: tuple[tuple[str, ...], ...]
    passed_over: str | None
    uses_last_slot: bool
    token: str


def preview(state: State, names: Sequence[object]) -> Preview:
    """Check that these arms can be decided now, as one step, and show on what."""
    arms, passed_over = _in_planned_order(state, names)
    if len(arms) > 1 and not (entry := state.rule.entry).takes_batches:
        takers = " and ".join(p.title for p in PROCEDURES.values() if p.takes_batches)
        raise TrialError(f"{entry.title} tests one arm at a time; only {takers} takes a batch.")
    engine.check_bound(state.rule, len(state.slots) + len(arms))
    evidence = tuple(gather(state, arm) for arm in arms)
    notes = tuple(_checked(state.design.method, item) for item in evidence)
    if not state.slots:
        check_sizes(state, state.design)
    # Within a batch, each arm is taken to share controls with the members before it.
    lags = tuple(lag(state, arm, evidence[i]) + i for i, arm in enumerate(arms))
    batch = partial(levels.continued, state, together=True, lags=lags)
    lowest, highest = (batch([p] * len(arms))[0] for p in (1.0, 0.0))
    basis = repr((state.design, state.rule, len(state.slots), evidence, lags, passed_over))
    return Preview(
        evidence=evidence,
        lags=lags,
        levels=tuple(lowest),
        best_levels=tuple(highest),
        cautions=notes,
        passed_over=passed_over,
        uses_last_slot=state.slots_left == len(arms),
        token=hashlib.sha256(basis.encode()).hexdigest(),
    )


def decide(
    state: State,
    names: Sequence[object],
    *,
    batch: object = None,
    reason: object = None,
    seen: str | None = None,
) -> ArmsDecided:
    """Test these arms as one step. ``seen`` is the token of the preview that was confirmed."""
    shown = preview(state, names)
    if seen is not None and seen != shown.token:
        raise TrialError(STALE)
    why = checks.optional_text("The reason", reason)
    if shown.passed_over and not why:
        raise TrialError(
            f"{shown.passed_over!r} is next in the planned order. Deciding another arm first "
            "needs a reason, since the order must not depend on the results."
        )
    label = None if batch is None and len(names) == 1 else checks.name("The batch's name", batch)
    method = state.design.method
    results = [_test(method, item) for item in shown.evidence]
    p_values = [p for _, p, _ in results]
    found, rejected = levels.continued(state, p_values, together=True, lags=shown.lags)
    decisions = []
    for i, (item, (test, p, effect)) in enumerate(zip(shown.evidence, results, strict=True)):
        warnings = (
            *item.warnings,
            *shown.cautions[i],
            *_check_supplied(method.null, item, effect, found[i], rejected[i]),
        )
        data = {
            prefix + field.name: getattr(group, field.name, None)
            for prefix, group in (("", item.group), ("control_", item.control_group))
            for field in fields(Group)
        }
        decisions.append(
            Decision(
                order=len(state.slots) + i + 1,
                arm=item.arm,
                **data | effect._asdict(),
                p_value=p,
                level=found[i],
                rejected=rejected[i],
                recommendation=recommend(method.null, rejected[i], effect.estimate),
                test=test.name,
                p_below=bool(item.supplied and item.supplied.below),
                p_source=item.supplied.source if item.supplied else None,
                control=item.control,
                own_comparator=item.own_comparator,
                window=item.window,
                control_left_out=item.control_left_out,
                control_undated=item.control_undated,
                missing=item.missing,
                lag=shown.lags[i],
                warnings=warnings,
                software=__version__,
            )
        )
    return ArmsDecided(
        decisions=tuple(decisions), batch=label, passed_over=shown.passed_over, reason=why
    )


def recommend(null: Null, rejected: bool, estimate: float | None) -> Recommendation:
    if not rejected:
        return "stop for futility"
    if null.sided == 1:
        return "graduate"
    if estimate is None or not null.benefit(estimate):
        return "significant"
    return "graduate" if null.benefit(estimate) > 0 else "stop for harm"


def not_yet_due(arm: Arm, today: date) -> str | None:
    """A warning if the arm's own dates say that it is too early to decide it."""
    dates = {"is open until": arm.schedule.closed, "is to be analysed on": arm.schedule.analysis}
    ahead = (f"{words} {day}" for words, day in dates.items() if day and day > today)
    return next((f"{arm.name!r} {when}, so its data may be incomplete." for when in ahead), None)


def check_sizes(state: State, design: Design) -> None:
    """While a design can still be revised, refuse a test that the data have outgrown."""
    test = design.method.test
    for item in (gather(state, arm) for arm in state.queue if test.limit):
        if item.group and item.control_group and not item.supplied:
            test.check_size(item.group.n, item.control_group.n)


@dataclass(frozen=True)
class Recheck:
    """What a decision would have been on corrected data; ``problem`` says why none, if none."""

    evidence: Evidence
    p_value: float | None = None
    level: float | None = None
    recommendation: Recommendation | None = None
    problem: str | None = None


def recheck(state: State, arm: EndedArm) -> Recheck | None:
    """The arm's analysis on its data as since corrected, or None if it stands as it was."""
    method, made, item = state.design.method, arm.analysis, gather(state, arm)
    same_totals = (item.group, item.control_group) == (made.group, made.control_group)
    if same_totals and (
        item.supplied.p_value == made.p_value if item.supplied else method.test.pools
    ):
        return None
    # The arm's late outcomes without its control's would give a result that no data support.
    position, sides = arm.ending.record.position, (arm.name, made.control)
    if any(name in sides and root < position for name, root in state.withheld_corrections):
        return Recheck(item, problem="Some are still blinded; a closed report has the result.")
    if is_mixed(state, arm):
        return Recheck(item, problem="A file without dates mixed them with new patients.")
    try:
        _checked(method, item)
    except TrialError as error:
        return Recheck(item, problem=str(error))
    _, p, effect = _test(method, item)
    if same_totals and not item.supplied and math.isclose(p, made.p_value):
        return None
    stream, at = levels.p_values(state), arm.slot.order - 1
    stream[at] = p
    found, rejected = engine.run(state.rule, stream, levels.overlap(state))
    return Recheck(item, p, float(found[at]), recommend(method.null, rejected[at], effect.estimate))


def _in_planned_order(state: State, names: Sequence[object]) -> tuple[list[Arm], str | None]:
    """The arms, whatever order they were named in, and the first arm that they pass over."""
    named = [state.arm(name) for name in names]
    wanted = {arm.name for arm in named}
    if not named or len(wanted) < len(named):
        raise TrialError("Name at least one arm to decide, and each arm once.")
    for arm in named:
        if arm.status != "running":
            raise TrialError(f"{arm.name!r} is already {arm.status}; it cannot be decided now.")
    queue = state.queue
    skipped = (arm.name for arm in queue[: len(named)] if arm.name not in wanted)
    return [arm for arm in queue if arm.name in wanted], next(skipped, None)


def _checked(method: Method, item: Evidence) -> tuple[str, ...]:
    """Refuse evidence that gives no p-value, and return the cautions on the rest."""
    if item.supplied:
        if not method.test.computed:
            return ()
        return (f"A supplied p-value takes the place of the design's {method.title}.",)
    if not method.test.computed:
        raise TrialError(f"{item.arm!r} has no p-value yet. This trial's p-values are supplied.")
    if item.sample is None:
        raise TrialError(f"{item.arm!r} has no outcomes to test. Enter them, or supply a p-value.")
    if item.control_sample is None:
        if not item.control_left_out:
            raise TrialError(f"{item.arm!r} has no controls: {item.control!r} has no outcomes yet.")
        start, end = item.window
        raise TrialError(
            f"{item.arm!r} has no {'concurrent ' if start else ''}controls: none of the "
            f"{item.control_left_out:,} patients of {item.control!r} can serve. They must have "
            f"enrolled from {start or 'the start'} to {end or 'now'}, and not have been used in "
            "that treatment's own test."
        )
    try:
        return tuple(method.test.cautions(item.sample, item.control_sample))
    except TrialError as error:
        raise TrialError(f"{item.arm!r} cannot be tested. {error}") from None


def _test(method: Method, item: Evidence) -> tuple[Test, float, Effect]:
    arm, control = item.sample, item.control_sample
    if item.supplied:
        effect = SUPPLIED.effect(method, arm, control) if arm and control else Effect()
        return SUPPLIED, item.supplied.p_value, effect
    assert arm is not None  # `_checked` has refused the evidence otherwise
    assert control is not None
    return method.compare(arm, control)


def _check_supplied(
    null: Null, item: Evidence, effect: Effect, level: float, rejected: bool
) -> list[str]:
    supplied = item.supplied
    if supplied is None:
        return []
    worse = effect.estimate is not None and null.benefit(effect.estimate) < 0
    if rejected and null.sided == 1 and worse:
        raise TrialError(
            f"The p-value {supplied.p_value:g} would graduate {item.arm!r}, whose own data are "
            "worse than the control's. It is probably two-sided, and this trial's tests are "
            "one-sided: supply the one-sided p-value."
        )
    if not supplied.below:
        return []
    return [below_warning(repr(item.arm), supplied.p_value, level, rejected)]
