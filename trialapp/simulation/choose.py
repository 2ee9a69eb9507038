"""Ranks every combination of test, procedure and sequence for one design."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from trialapp import endpoints
from trialapp.endpoints import NO_OUTCOMES
from trialapp.errors import TrialError
from trialapp.online import PROCEDURES
from trialapp.simulation.contenders import Contender
from trialapp.simulation.correlated import Correlated
from trialapp.simulation.model import Model
from trialapp.simulation.platforms import Platform
from trialapp.simulation.results import Estimate
from trialapp.simulation.runner import Progress, Workers, run
from trialapp.simulation.scenario import Scenario, make_scenario
from trialapp.simulation.verdict import Performance, performances

_SEQUENCES = ("uniform", "log", "power:1.6", "power:2")


@dataclass(frozen=True)
class Choice:
    """A combination that kept its ``error`` rate, at its highest, and its ``null_error`` rate."""

    contender: Contender
    test_title: str
    power: Estimate
    error: Estimate
    null_error: Estimate

    @property
    def title(self) -> str:
        rule = self.contender.rule
        assert rule is not None
        return f"{rule.entry.title} ({self.test_title}, {rule.sequence} sequence)"


@dataclass(frozen=True)
class Ranking:
    """``choices`` by falling power, out of all the combinations in ``scenario``."""

    scenario: Scenario
    choices: list[Choice]


def candidates(design: Scenario, *, familywise: bool) -> Scenario:
    """The design, with every combination in place of its procedures.

    ``familywise`` keeps to the procedures that control the FWER.
    """
    model = design.model
    if model.recorded:
        raise TrialError("A trial's procedure cannot be changed after its first decision.")
    if not any(model.fixed.any() if share is None else share for share in model.shares):
        raise TrialError("The ranking is by power, so assume at least one effective arm.")
    rates = ("FWER",) if familywise else ("FDR", "FWER")
    bounded = design.keys.get("bound", False) is not False
    procedures = [
        {"procedure": name, "sequence": sequence, **test}
        for test, (name, entry) in product(_tests(design), PROCEDURES.items())
        if entry.error_rate in rates
        for sequence in dict.fromkeys((entry.sequences[not bounded], *_SEQUENCES))
        if bounded or sequence != "uniform"
    ]
    return make_scenario({**design.keys, "procedures": procedures})


def _tests(design: Scenario) -> list[dict[str, str]]:
    """The tests that the design's sizes allow; the SD is known only if the design says so."""
    model = design.model
    if not isinstance(model, Platform):
        return [{}]
    found, tests = [], model.outcome.TESTS
    own = (
        model.approach(design.keys).test
        if model.margin
        else design.keys.get("test", next(iter(tests)))
    )
    for name, test in tests.items():
        if name == own or (model.outcome.EXACT and not test.takes_sigma):
            with suppress(TrialError):
                found.append({"test": model.approach({**design.keys, "test": name}).test})
    return found


def without_effects(scenario: Scenario) -> Scenario:
    """The same design with no effective arm."""
    keys, arms = scenario.keys, scenario.model.tests
    none = scenario.model.outcome.at_null if isinstance(scenario.model, Platform) else 0
    change = {"effects": [none] * arms} if "effects" in keys else {"effective_share": [0]}
    return make_scenario({**keys, **change})


def rank(scenario: Scenario, on: Workers, progress: Progress = float) -> Ranking:
    """Keeps the combinations whose error rate holds as assumed, and with no effective arm."""
    part = len(scenario.model.shares) / (len(scenario.model.shares) + 1)
    assumed = run(scenario, on, lambda done: progress(part * done))
    null = run(without_effects(scenario), on, lambda done: progress(part + (1 - part) * done))
    choices = [
        _choice(scenario.model, performance, power, empty)
        for performance, empty in zip(performances(assumed), performances(null), strict=True)
        if performance.standing == empty.standing == "keeps" and (power := performance.power)
    ]
    return Ranking(scenario, sorted(choices, key=lambda choice: -choice.power.value))


def _choice(model: Model, performance: Performance, power: Estimate, empty: Performance) -> Choice:
    approach = performance.contender.approach
    title = model.test(approach).label if isinstance(model, Platform) else "supplied p-values"
    return Choice(performance.contender, title, power, performance.worst.error, empty.worst.error)


def trial_settings(ranking: Ranking, choice: Choice) -> dict[str, Any]:
    """The keywords that create a trial run as simulated, but for ``better``, which is asked."""
    scenario, rule = ranking.scenario, choice.contender.rule
    assert rule is not None
    model, approach = scenario.model, choice.contender.approach
    names = ("procedure", "alpha", "bound", "sequence")
    settings = {name: getattr(rule, name) for name in names}
    settings |= {name: scenario.keys.get(name) for name in rule.entry.parameters}
    if isinstance(model, Correlated):
        return settings | {"endpoint": NO_OUTCOMES.name, "sided": model.sided}
    assert isinstance(model, Platform)
    return settings | {
        "endpoint": model.outcome.ENDPOINT,
        "test": model.test(approach).name,
        "sigma": scenario.keys.get("sigma") if model.test(approach).takes_sigma else None,
        "sided": model.sided,
        "margin": model.margin,
        "controls": approach.controls,
        "arm_size": model.arm_size,
        "control_size": model.control_size,
    }


def check_direction(ranking: Ranking, better: str | None) -> None:
    """Power for a rise in a rate is not that for a fall, so the ranking holds one way only."""
    model = ranking.scenario.model
    if (
        isinstance(model, Platform)
        and not model.outcome.SYMMETRIC
        and better not in (None, model.better)
    ):
        what = endpoints.find(model.outcome.ENDPOINT).quantity.partition(" ")[0]
        raise TrialError(
            f"This ranking is for a trial where a {model.better} {what} is better. For a "
            f'{better} one, change "Better is" above and choose again.'
        )
