"""Ending arms: the preview that hides the p-value, the decision, and the stop without a test."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import partial
from typing import Any

from trialapp import checks
from trialapp.endpoints import SUPPLIED, UNTESTED, Group
from trialapp.errors import TrialError
from trialapp.online import PROCEDURES, engine
from trialapp.online.result import check_settled
from trialapp.trial import analysing, decision_checks, levels
from trialapp.trial.decision_checks import Case, Finding
from trialapp.trial.evidence import Evidence, gather, lag, open_span
from trialapp.trial.ledger.arms import Arm
from trialapp.trial.ledger.design import Design
from trialapp.trial.ledger.events import ArmsDecided, Decision
from trialapp.trial.ledger.state import State
from trialapp.version import __version__

STALE = (
    "The trial has changed since this screen was drawn, so your decision was not recorded. Check "
    "what is shown now, and confirm again."
)
_AS_GATHERED = (
    *("arm", "missing", "control", "own_comparator", "window", "control_enrolled"),
    *("control_left_out", "control_undated", "control_missing"),
    *("periods", "eligible", "ineligible", "control_ineligible"),
)


@dataclass(frozen=True, kw_only=True)
class Preview:
    """What is confirmed before a decision. It holds no computed p-value.

    ``levels`` are each arm's, with at most one discovery among them, and ``best_levels`` with all.
    ``token`` changes whenever anything changes that the decision depends on.
    """

    evidence: tuple[Evidence, ...]
    levels: tuple[float, ...]
    best_levels: tuple[float, ...]
    findings: tuple[tuple[Finding, ...], ...]
    passed_over: str | None
    uses_last_slot: bool
    token: str


def preview(state: State, names: Sequence[object]) -> Preview:
    """Check that these arms can be decided now, as one step, and show on what."""
    cases, lags, passed_over = _prepare(state, names)
    evidence = tuple(case.item for case in cases)
    findings = tuple(map(decision_checks.run, cases))
    batch = partial(levels.continued, state, together=True, lags=lags)
    lowest, highest = (batch([p] * len(cases))[0] for p in (1.0, 0.0))
    basis = state.design, state.rule, len(state.slots), evidence, lags, passed_over, findings
    return Preview(
        evidence=evidence,
        levels=tuple(lowest),
        best_levels=tuple(highest),
        findings=findings,
        passed_over=passed_over,
        uses_last_slot=state.slots_left == len(cases),
        token=hashlib.sha256(repr(basis).encode()).hexdigest(),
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
    cases, lags, passed_over = _prepare(state, names)
    if seen is not None and seen != preview(state, names).token:
        raise TrialError(STALE)
    why = checks.optional_text("The reason", reason)
    if passed_over and not why:
        raise TrialError(
            f"{passed_over!r} is next in the planned order. Deciding another arm first "
            "needs a reason, since the order must not depend on the results."
        )
    label = None if batch is None and len(names) == 1 else checks.name("The batch's name", batch)
    decisions = _end(state, cases, lags)
    return ArmsDecided(decisions=decisions, batch=label, passed_over=passed_over, reason=why)


def stop(state: State, name: object, reason: object) -> ArmsDecided:
    """End an arm without a test, whatever its data and its place in the order."""
    (arm,), _ = _in_planned_order(state, [name])
    engine.check_bound(state.rule, len(state.slots) + 1)
    why = checks.reason(reason, "Stopping an arm")
    case = Case(state, arm, gather(state, arm, stop=True), UNTESTED, date.today())
    decisions = _end(state, [case], [lag(state, arm, case.item)])
    return ArmsDecided(decisions=decisions, batch=None, passed_over=None, reason=why)


def check_sizes(state: State, design: Design) -> None:
    """While a design can still be revised, refuse a test that the data have outgrown."""
    test = design.method.test
    for item in (gather(state, arm) for arm in state.queue if test.limit):
        if item.group and item.control_group and not item.supplied:
            test.check_size(item.group.n, item.control_group.n)


def _prepare(state: State, names: Sequence[object]) -> tuple[list[Case], list[int], str | None]:
    """Each arm's case and lag, and the first arm that they pass over."""
    arms, passed_over = _in_planned_order(state, names)
    if len(arms) > 1 and not (entry := state.rule.entry).takes_batches:
        takers = " and ".join(p.title for p in PROCEDURES.values() if p.takes_batches)
        raise TrialError(f"{entry.title} tests one arm at a time; only {takers} takes a batch.")
    engine.check_bound(state.rule, len(state.slots) + len(arms))
    cases = [Case.of(state, arm, date.today()) for arm in arms]
    for case in cases:
        try:
            analysing.check_testable(state.design.method, case.item)
        except TrialError as error:
            raise TrialError(f"{error} To end it without a test, stop it.") from None
    if not state.slots:
        check_sizes(state, state.design)
    # Within a batch, each arm is taken to share controls with the members before it.
    return cases, [lag(state, case.arm, case.item) + i for i, case in enumerate(cases)], passed_over


def _in_planned_order(state: State, names: Sequence[object]) -> tuple[list[Arm], str | None]:
    """The arms, whatever order they were named in, and the first arm that they pass over."""
    named = [state.arm(name) for name in names]
    wanted = {arm.name for arm in named}
    if not named or len(wanted) < len(named):
        raise TrialError("Name at least one arm to decide, and each arm once.")
    for arm in named:
        if arm.status != "running":
            raise TrialError(f"{arm.name!r} is already {arm.status}; it cannot be ended again.")
    queue = state.queue
    skipped = (arm.name for arm in queue[: len(named)] if arm.name not in wanted)
    return [arm for arm in queue if arm.name in wanted], next(skipped, None)


def _end(state: State, cases: Sequence[Case], lags: Sequence[int]) -> tuple[Decision, ...]:
    method = state.design.method
    results = [analysing.analyse(method, case.item, stop=case.test is UNTESTED) for case in cases]
    p_values = [result.p_value for result in results]
    found, met = levels.continued(state, p_values, together=True, lags=lags)
    decisions = []
    for i, (case, result) in enumerate(zip(cases, results, strict=True)):
        item, rejected = case.item, met[i] and case.test is not UNTESTED
        supplied = item.supplied if case.test is SUPPLIED else None
        if supplied and rejected:
            analysing.check_direction(method, result, item.arm)
        if supplied and supplied.below:
            check_settled(repr(item.arm), result.p_value, found[i], rejected)
        findings = decision_checks.run(replace(case, result=result, rejected=rejected))
        data: dict[str, Any] = {
            prefix + field.name: getattr(group, field.name, None)
            for prefix, group in (("", item.group), ("control_", item.control_group))
            for field in fields(Group)
        }
        decisions.append(
            Decision(
                order=len(state.slots) + i + 1,
                **{name: getattr(item, name) for name in _AS_GATHERED},
                **data | result.effect._asdict(),
                p_value=result.p_value,
                level=found[i],
                rejected=rejected,
                recommendation=analysing.recommend(result, rejected),
                test=result.test.name,
                p_below=bool(supplied and supplied.below),
                p_source=supplied.source if supplied else None,
                direction=result.direction,
                **_of_the_effect(state, case, result),
                lag=lags[i],
                warnings=tuple(finding.text for finding in findings),
                checks=tuple(finding.check for finding in findings),
                software=__version__,
            )
        )
    return tuple(decisions)


def _of_the_effect(state: State, case: Case, result: analysing.Result) -> dict[str, Any]:
    """What readers need of it, since they never have the patients' rows."""
    item, estimate = case.item, case.item.supplied and case.item.supplied.estimate
    arm, control = item.sample, item.control_sample
    shown = estimate or state.design.has_outcomes
    return {
        "scale": result.scale.key if shown else None,
        "unadjusted": result.crude and case.test is UNTESTED and not item.supplied,
        "supplied_estimate": estimate,
        "from_rows": bool(item.kept),
        "enrolled": open_span(state, case.arm) if item.kept else None,
        "curves": state.endpoint.curves(arm, control) if arm and control else None,
    }
