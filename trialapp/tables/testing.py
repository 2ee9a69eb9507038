"""Deciding a file's arms one after another, with amendments of N between them."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

import numpy as np

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.online.kernels import Ints
from trialapp.online.rule import Rule
from trialapp.tables.contents import ArmData
from trialapp.tables.ordering import batch_numbers
from trialapp.tables.reading import listed
from trialapp.trial.deciding import not_yet_due
from trialapp.trial.draft import Draft
from trialapp.trial.events import Decision
from trialapp.trial.state import State

# The number of tests done, and the new N or the new tail of a user's own sequence.
Amendments = Sequence[tuple[int, int | Sequence[float]]]


def amended(rule: Rule, amendments: Amendments, tests: int, steps: Ints | None = None) -> Rule:
    """The rule with these amendments, if a trial that ends at ``tests`` could record them.

    ``steps`` numbers the last tests by their batches.
    """
    for after, change in amendments:
        rule = rule.amended(after, change)
        if after > tests:
            raise TrialError(
                f"N cannot be amended after test {after:,}: there are {tests:,} decisions."
            )
        at = after - tests
        if steps is not None and -len(steps) < at < 0 and steps[at - 1] == steps[at]:
            raise TrialError(f"N cannot be amended after test {after:,}, in the midst of a batch.")
    return rule


def due(state: State, arms: Sequence[ArmData], today: date) -> tuple[list[ArmData], list[str]]:
    """The arms that come before the first that is not ready, and a warning of that one."""
    names = {state.spelling(arm.name) for arm in arms}
    queue = [arm for arm in state.queue if arm.name in names]
    for at, first in enumerate(queue):
        stale = f"The p-value of {first.name!r} was supplied before its outcomes last changed."
        if early := stale if first.outdated else not_yet_due(first, today):
            waiting = {arm.name for arm in queue[at:]}
            batches = {arm.batch for arm in arms if state.spelling(arm.name) in waiting} - {None}
            ready = (arm for arm in arms if state.spelling(arm.name) not in waiting)
            left = "It is left undecided, with its batch and the arms after it."
            return [arm for arm in ready if arm.batch not in batches], [f"{early} {left}"]
    return list(arms), []


def decide_all(
    draft: Draft,
    arms: Sequence[ArmData],
    *,
    keep_order: bool = False,
    amendments: Amendments = (),
    reason: str | None = None,
) -> list[Decision]:
    """Decide those of the arms that are running: in the trial's order unless ``keep_order``."""
    state = draft.state
    start = len(state.decisions)
    planned = {checks.name_key(arm.name): place for place, arm in enumerate(state.queue)}
    running = [arm for arm in arms if checks.name_key(arm.name) in planned]
    if not keep_order:
        running.sort(key=lambda arm: planned[checks.name_key(arm.name)])
    batched = state.rule.entry.groups == "batches"
    steps = batch_numbers([arm.batch for arm in running]) if batched else np.arange(len(running))
    recorded = [(step.after, step.tail or step.bound) for step in state.rule.amendments]
    coming = [amendment for amendment in amendments if amendment not in recorded]
    if coming and coming[0][0] < start:
        raise TrialError(
            f"N cannot be amended after test {coming[0][0]:,}: the trial has {start:,} decisions, "
            "and no past level may move."
        )
    amended(state.rule, coming, start + len(running), steps)

    def amend() -> None:
        while coming and coming[0][0] == len(draft.state.decisions):
            draft.amend_bound(coming.pop(0)[1], reason=reason)

    amend()
    for _, step in groupby(zip(steps, running, strict=True), key=lambda pair: pair[0]):
        members = [arm for _, arm in step]
        names = [arm.name for arm in members]
        passes_over = draft.state.queue[: len(names)] != [draft.state.arm(name) for name in names]
        draft.decide_batch(
            names,
            name=members[0].batch if batched else None,
            reason=reason if passes_over else None,
        )
        amend()
    return draft.state.decisions[start:]


def decision_warnings(decisions: Sequence[Decision]) -> list[str]:
    """The decisions' warnings, each once, with the arms that it is about."""
    arms: dict[str, list[str]] = {}
    for decision in decisions:
        for warning in decision.warnings:
            arms.setdefault(warning, []).append(decision.arm)
    return [
        warning if names[1:] == [] and repr(names[0]) in warning else f"{listed(names)}: {warning}"
        for warning, names in arms.items()
    ]
