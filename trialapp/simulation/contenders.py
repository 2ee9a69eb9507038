"""The procedures that a scenario compares, each with its own settings."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from trialapp import checks
from trialapp.arrays import Flags, Floats, Ints
from trialapp.endpoints.simulation import Approach
from trialapp.errors import Parameter, TrialError, Twofold
from trialapp.online import (
    HINDSIGHT,
    PARAMETER_HELP,
    PROCEDURES,
    Rule,
    engine,
    hindsight,
    make_rule,
)
from trialapp.online.catalogue import title
from trialapp.online.engine import Overlap
from trialapp.online.guarantee import Guarantee, guarantee
from trialapp.online.looks import check_takes_looks
from trialapp.simulation.keys import MAX_HYPOTHESES, Keys, listed, refuse_unknown
from trialapp.simulation.model import Model
from trialapp.simulation.timetable import Timetable

MAX_BOUND = 1_000_000
MAX_PROCEDURES = 300
# At the top of a scenario these hold for every procedure that takes them.
SETTINGS = ("bound", "amendments", "sequence", *PARAMETER_HELP, "batch_size", "lag")


@dataclass(frozen=True, kw_only=True)
class Contender:
    """``label`` names it in results and ``title`` to a reader. ``rule`` is None for hindsight.

    ``tests`` counts the recorded too. It has a ``timetable`` where arms have looks, or wait beside
    recorded ones.
    """

    procedure: str
    label: str
    title: str
    alpha: float
    tests: int
    approach: Approach
    rule: Rule | None
    guarantee: Guarantee | None
    overlap: Overlap = field(compare=False)
    timetable: Timetable | None = field(compare=False)

    @property
    def error_rate(self) -> str:
        """The rate that it is judged by."""
        return (self.rule and self.rule.entry.error_rate) or "FDR"

    @property
    def controls_errors(self) -> bool:
        """Whether it can run a trial, and aims to keep an error rate whatever the effects."""
        return self.rule is not None and self.rule.entry.error_rate is not None

    @property
    def proved(self) -> bool:
        return self.guarantee is not None and self.guarantee.standing == "proved"

    def decide(self, p: Floats) -> Flags:
        """The decisions for each row of ``p``. Where it is stored by column, so are they."""
        if p.flags.fnc and self._abreast:
            kernel, *arguments = self._abreast
            rejected = np.empty(p.shape, np.bool_, "F")
            kernel(p.T, *arguments, rejected.T)
            return rejected
        if self.rule is None:
            return hindsight.step_up(self.procedure, p, self.alpha)[1]
        return engine.run_many(self.rule, p, self.overlap)

    @cached_property
    def _abreast(self) -> tuple[Any, ...]:
        """The kernel that takes many trials at once, if there is one, and its arguments."""
        from trialapp.simulation import abreast

        if (rule := self.rule) is None:
            return abreast.step_up, hindsight.step(self.procedure, self.tests, self.alpha)
        kernel = abreast.KERNELS.get(rule.entry.kernel)
        if kernel is None or (rule.entry.takes_batches and self.overlap.batches is not None):
            return ()
        return kernel, rule.terms(self.tests), rule.entry.constants(rule)


def settings_of(procedure: str) -> tuple[str, ...]:
    """Those of `SETTINGS` that this procedure takes."""
    if procedure in HINDSIGHT or procedure == "uncorrected":
        return ()
    entry = PROCEDURES[procedure]
    overlap = ["batch_size"] * entry.takes_batches + ["lag"] * entry.takes_lags
    return (*SETTINGS[:3], *entry.parameters, *overlap)


def read_contenders(keys: Keys, model: Model, alpha: float) -> tuple[Contender, ...]:
    found: dict[str, Contender] = {}
    for item in listed("procedures", keys.get("procedures"), most=MAX_PROCEDURES, of="names"):
        own = dict(item) if isinstance(item, dict) else {"procedure": item}
        name = checks.choice("procedure", own.pop("procedure", None), (*PROCEDURES, *HINDSIGHT))
        try:
            contender = _contender(name, own, keys, model, alpha)
        except TrialError as error:
            raise TrialError(Twofold(f"Procedure {len(found) + 1} ({name}): "), error) from None
        if found.setdefault(contender.label, contender) is not contender:
            raise TrialError(f"procedures has {contender.label!r} twice. Remove one, or label it.")
    return tuple(found.values())


def _contender(name: str, own: Keys, shared: Keys, model: Model, alpha: float) -> Contender:
    takes = (*settings_of(name), *(key for key in Approach._fields if key in model.KEYS))
    # A bound is let through for the procedures that have none, so that a list can give all one.
    refuse_unknown(own, dict.fromkeys(("procedure", "label", "bound", *takes)), name)
    keys = {key: value for key, value in {**shared, **own}.items() if key in takes}
    if "bound" in own and "amendments" not in own:
        keys.pop("amendments", None)
    approach, rule, overlap, promise = model.approach(keys), None, Overlap(), None
    timetable, tests = None, len(model.recorded) + model.tests
    if name in HINDSIGHT and model.looks:
        raise TrialError(f"{title(name)} takes no interim looks: it needs every p-value at once.")
    if name not in HINDSIGHT:
        rule = _rule(name, keys, alpha, tests)
        overlap = _overlap(rule, keys, model, approach)
        promise = _guarantee(rule, model, approach, stated_lag="lag" in keys)
        timetable = _timetable(rule, keys, model, approach)
    details = ", ".join(_detail(key, own[key]) for key in own if key in takes)
    suffix = f" ({details})" if details else ""
    label = checks.name("label", own["label"]) if "label" in own else None
    return Contender(
        procedure=name,
        label=label or name + suffix,
        title=label or title(name) + suffix,
        alpha=alpha,
        tests=tests,
        approach=approach,
        rule=rule,
        guarantee=promise,
        overlap=overlap,
        timetable=timetable,
    )


def _rule(name: str, keys: Keys, alpha: float, tests: int) -> Rule:
    given = {key: keys.get(key) for key in ("bound", "amendments", "sequence", *PARAMETER_HELP)}
    if given["bound"] is False:
        given["bound"] = None
    rule = make_rule(name, alpha=alpha, **given)
    if rule.bound is not None:
        for bound in (rule.bound, *(step.bound for step in rule.amendments)):
            checks.whole("bound", bound, least=1, most=MAX_BOUND)
        last = rule.current_bound or 0
        if last < tests:
            amended = " as amended" if rule.amendments else ""
            raise TrialError(
                Parameter("bound"),
                f" is {last:,}{amended}; it must be at least {tests:,}, the number of tests.",
            )
    return rule


def _timetable(rule: Rule, keys: Keys, model: Model, approach: Approach) -> Timetable | None:
    stated = all(past.rejected is not None for past in model.recorded)
    if model.looks:
        check_takes_looks(rule)
        if not stated:
            raise TrialError("With looks, each recorded decision must say whether it rejected.")
    elif not (rule.entry.waits and model.recorded and stated):
        return None
    if keys.get("batch_size", 1) != 1:
        where = "with looks" if model.looks else "beside recorded arms that may wait"
        allowed = f"1: {where}, analyses are simulated one at a time"
        raise checks.refusal("batch_size", keys["batch_size"], allowed)
    return Timetable(rule, model, approach)


def _overlap(rule: Rule, keys: Keys, model: Model, approach: Approach) -> Overlap:
    if rule.entry.takes_lags:
        stated = [checks.whole("lag", keys["lag"])] * model.tests if "lag" in keys else None
        ahead = stated or model.lags(approach)
        return Overlap(lags=np.array([*(past.lag for past in model.recorded), *ahead], np.int64))
    past = np.array([past.batch for past in model.recorded], dtype=np.int64)
    coming = _batches(keys.get("batch_size", 1), model.tests)
    batches = np.concatenate([past, past.max(initial=0) + 1 + coming])
    return Overlap(batches if (np.diff(batches) == 0).any() else None)  # else it is plain LOND


def _batches(given: object, tests: int) -> Ints:
    if not isinstance(given, list):
        return np.arange(tests) // checks.whole("batch_size", given, least=1)
    listed("batch_size", given, most=MAX_HYPOTHESES, of="sizes")
    sizes = [checks.whole("batch_size", size, least=1) for size in given]
    if sum(sizes) != tests:
        raise checks.refusal("batch_size", given, f"one size, or sizes that add up to {tests:,}")
    return np.repeat(np.arange(len(sizes)), sizes)


def _guarantee(rule: Rule, model: Model, approach: Approach, *, stated_lag: bool) -> Guarantee:
    setting = model.setting(approach)
    return guarantee(rule, replace(setting, lags_cover=False) if stated_lag else setting)


def _detail(key: str, value: object) -> str:
    """One setting, as it reads in a label."""
    if key == "bound":
        return "unbounded" if value is False else f"N = {value}"
    if key == "amendments" and isinstance(value, list):
        steps = (f"{'a new tail' if isinstance(n, list) else n} after {at}" for at, n in value)
        return f"amended to {', then '.join(steps)}" if value else "not amended"
    if key == "sequence":
        return "own sequence" if isinstance(value, list) else f"{value} sequence"
    forms = {"batch_size": "batches of {}", "controls": "{} controls", "test": "{}"}
    return forms.get(key, key + " = {}").format(value)
