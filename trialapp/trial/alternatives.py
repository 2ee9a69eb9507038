"""What other procedures would have said of the same p-values. Never the trial's analysis."""

from dataclasses import dataclass, replace

from trialapp.errors import TrialError
from trialapp.online import HINDSIGHT, PROCEDURES, Rule, make_rule
from trialapp.online.catalogue import title
from trialapp.online.guarantee import Guarantee
from trialapp.online.result import OnlineResult, apply_rule, in_hindsight
from trialapp.trial import levels
from trialapp.trial.guarantees import trial_guarantee
from trialapp.trial.ledger.state import State

_HINDSIGHT_NOTE = "Hindsight: it needs every p-value at once, so it cannot run a trial."

KEYS = {"own": "This trial"} | {
    name + suffix: entry.title + words
    for name, entry in PROCEDURES.items()
    for suffix, words in ((":bounded", ", bounded"), ("", ", unbounded"))
    if not (name == "uncorrected" and suffix)
}
KEYS |= {name: f"{title(name)} (hindsight)" for name in HINDSIGHT}


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """One procedure's verdicts. ``guarantee`` is None for hindsight.

    ``unsettled`` holds the arms whose p-value is known only as "<x" and whose level is below x.
    """

    procedure: str
    title: str
    bound: int | None
    amended: bool
    is_trials_own: bool
    result: OnlineResult
    discoveries: tuple[str, ...]
    unsettled: tuple[str, ...]
    guarantee: Guarantee | None

    @property
    def label(self) -> str:
        if self.guarantee is None:
            return f"{self.title} (hindsight)"
        if self.procedure == "uncorrected" and not self.is_trials_own:
            return self.title
        limit = "unbounded" if self.bound is None else f"N = {self.bound:,}"
        if self.amended:
            limit = limit.replace("=", "amended to")
        return f"{self.title}, {limit}" + (" (this trial)" if self.is_trials_own else "")

    @property
    def key(self) -> str:
        """One of `KEYS`: what this is, whatever its N."""
        if self.is_trials_own:
            return "own"
        return self.procedure + ("" if self.bound is None else ":bounded")

    @property
    def all_levels(self) -> list[float]:
        """Each test's level, and the next one's if there can be one."""
        following = self.result.next_level
        return [*self.result.levels.tolist(), *([] if following is None else [following])]

    @property
    def guarantee_label(self) -> str:
        return self.guarantee.label if self.guarantee else "Hindsight only"

    @property
    def guarantee_text(self) -> str:
        return self.guarantee.text if self.guarantee else _HINDSIGHT_NOTE


def alternatives(state: State, bound: int | None = None) -> list[Alternative]:
    """The trial's own analysis, then every procedure bounded and not, then BH and BY.

    The others have the trial's alpha and their default settings. They are bounded at ``bound``
    from the start, or without one by the trial's own N with its amendments, if it has one.
    """
    own, p = state.rule, levels.p_values(state)
    if bound is not None and bound < len(p):
        raise TrialError(f"N is {bound}; it must be at least {len(p)}, the arms already decided.")
    steps = [(step.after, step.bound) for step in own.amendments] if bound is None else []
    limit = own.bound if bound is None else bound
    rules = [own]
    for name in PROCEDURES:
        if limit is not None and name != "uncorrected":
            rules.append(make_rule(name, alpha=own.alpha, bound=limit, amendments=steps))
        rules.append(make_rule(name, alpha=own.alpha))
    overlap, analyses = levels.overlap(state), [arm.analysis for arm in state.ended]
    inexact = [i for i, found in enumerate(analyses) if found.p_below]

    def alternative(name: str, rule: Rule | None) -> Alternative:
        result = apply_rule(rule, p, overlap) if rule else in_hindsight(name, p, own.alpha)
        if rule and rule.entry.takes_lags and result.next_level is not None:
            result = replace(result, next_level=levels.next_level(state, rule))
        return Alternative(
            procedure=name,
            title=title(name),
            bound=rule.current_bound if rule else None,
            amended=bool(rule and rule.amendments),
            is_trials_own=rule == own,
            result=result,
            discoveries=tuple(analyses[i].arm for i in result.rejected.nonzero()[0]),
            unsettled=tuple(analyses[i].arm for i in inexact if not result.rejected[i]),
            guarantee=trial_guarantee(state, rule) if rule else None,
        )

    online = [alternative(rule.procedure, rule) for rule in dict.fromkeys(rules)]
    return online + [alternative(name, None) for name in HINDSIGHT]
