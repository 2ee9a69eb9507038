"""Ranks every test, procedure and sequence for one design, with looks and without."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from trialapp import endpoints
from trialapp.endpoints import NO_OUTCOMES
from trialapp.errors import TrialError
from trialapp.online import PROCEDURES
from trialapp.simulation import sizing
from trialapp.simulation.contenders import Contender
from trialapp.simulation.correlated import Correlated
from trialapp.simulation.platforms import LOOKS, Platform
from trialapp.simulation.results import Estimate
from trialapp.simulation.runner import Progress, Workers, run_each
from trialapp.simulation.scenario import Scenario, make_scenario
from trialapp.simulation.verdict import performances

_SEQUENCES = ("uniform", "log", "power:1.6", "power:2")


@dataclass(frozen=True)
class Choice:
    """A combination that kept its ``error`` rate, at its highest, and its ``null_error`` rate.

    It is one of the contenders of ``scenario``, which has its sizes and its looks.
    """

    scenario: Scenario
    contender: Contender
    power: Estimate
    patients: Estimate | None
    error: Estimate
    null_error: Estimate

    @property
    def test_title(self) -> str:
        model, approach = self.scenario.model, self.contender.approach
        return model.test(approach).label if isinstance(model, Platform) else "supplied p-values"

    @property
    def analyses(self) -> int:
        """The most that an arm has."""
        return self.scenario.model.analyses // self.scenario.model.tests

    @property
    def title(self) -> str:
        rule, model = self.contender.rule, self.scenario.model
        assert rule is not None
        looks = (
            f", {self.analyses} looks at up to {model.arm_size:,} patients" if model.looks else ""
        )
        return f"{rule.entry.title} ({self.test_title}, {rule.sequence} sequence{looks})"


@dataclass(frozen=True)
class Ranking:
    """``choices`` by falling power, out of all the combinations in ``scenarios``.

    The first is the design as given. The others have looks if it has none, and the reverse, or
    else ``unmatched`` says why there are none. ``too_close`` has more power than any choice, and
    an error rate that may be over alpha by chance alone.
    """

    scenarios: list[Scenario]
    choices: list[Choice]
    unmatched: str | None
    too_close: Choice | None


def candidates(design: Scenario, *, familywise: bool) -> Scenario:
    """The design, with every combination in place of its procedures.

    ``familywise`` keeps to the procedures that control the FWER.
    """
    model = design.model
    if model.under_way:
        raise TrialError("A trial's procedure cannot be changed after its first analysis.")
    if not any(model.fixed.any() if share is None else share for share in model.shares):
        raise TrialError("The ranking is by power, so assume at least one effective arm.")
    rates = ("FWER",) if familywise else ("FDR", "FWER")
    bounded = design.keys.get("bound", False) is not False
    procedures = [
        {"procedure": name, "sequence": sequence, **test}
        for test, (name, entry) in product(_tests(design), PROCEDURES.items())
        if entry.error_rate in rates and (entry.takes_looks or not model.looks)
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
    """Of these `candidates` and their counterparts, keeps those whose error rate holds as assumed,
    and with no effective arm."""
    scenarios, unmatched = [scenario], None
    if LOOKS[0] in scenario.model.KEYS:
        try:
            scenarios += _counterparts(scenario, on)
        except TrialError as error:
            unmatched = str(error)
    nulls = list(map(without_effects, scenarios))
    tried = list(map(performances, run_each([*scenarios, *nulls], on, progress)))
    found = [
        (
            Choice(each, x.contender, x.power, x.patients, x.worst.error, empty.worst.error),
            x.standing == empty.standing == "keeps",
        )
        for i, each in enumerate(scenarios)
        for x, empty in zip(tried[i], tried[len(scenarios) + i], strict=True)
        if x.power and "exceeds" not in (x.standing, empty.standing)
    ]
    found.sort(key=lambda pair: (-pair[0].power.value, not pair[1]))
    too_close = next((choice for choice, keeps in found[:1] if not keeps), None)
    return Ranking(scenarios, [choice for choice, keeps in found if keeps], unmatched, too_close)


def _counterparts(scenario: Scenario, on: Workers) -> list[Scenario]:
    """For each test, the design with looks or without them, at the same mean patients in an arm.

    A test that cannot be simulated at that size is left out.
    """
    familywise = all(each.error_rate == "FWER" for each in scenario.contenders)
    found, refusals = [], []
    for test in _tests(scenario):
        try:
            other = sizing.counterpart({**scenario.keys, **test}, on, familywise=familywise)
            every = candidates(other, familywise=familywise).keys
            own = [item for item in every["procedures"] if test.items() <= item.items()]
            found.append(make_scenario({**every, "procedures": own}))
        except TrialError as error:
            refusals.append(error)
    if refusals and not found:
        raise refusals[0]
    return found


def trial_settings(choice: Choice) -> dict[str, Any]:
    """The keywords that create a trial run as simulated, but for ``better``, which is asked."""
    scenario, rule = choice.scenario, choice.contender.rule
    assert rule is not None
    model, approach = scenario.model, choice.contender.approach
    names = ("procedure", "alpha", "bound", "sequence")
    settings = {name: getattr(rule, name) for name in names}
    settings |= {name: scenario.keys.get(name) for name in rule.entry.parameters}
    if isinstance(model, Correlated):
        return settings | {"endpoint": NO_OUTCOMES.name, "sided": model.sided}
    assert isinstance(model, Platform)
    if model.looks:
        effect = float(np.max(model.effects[-1]))
        settings |= {name: scenario.keys.get(name) for name in LOOKS}
        settings |= model.outcome.planned(effect, *model.sizes(approach.controls)[-model.tests])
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


def check_direction(choice: Choice, better: str | None) -> None:
    """Power for a rise in a rate is not that for a fall, so the ranking holds one way only."""
    model = choice.scenario.model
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
