"""The rest of a live trial as it stands, beside a proposed N. Give it the blinded state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from trialapp import checks, endpoints, figures
from trialapp.errors import TrialError
from trialapp.online import HINDSIGHT, PROCEDURES
from trialapp.online.catalogue import title
from trialapp.simulation import rest_of_trial, runner
from trialapp.simulation.contenders import MAX_BOUND
from trialapp.simulation.keys import Keys
from trialapp.simulation.platforms import Platform
from trialapp.simulation.results import Results
from trialapp.simulation.scenario import Scenario
from trialapp.simulation.verdict import Performance, performances
from trialapp.trial import CONTROL_POLICIES, State

_ERRORS = {"FDR": "false discovery rate", "FWER": "chance of any false discovery"}


def alternatives(state: State, assumed: Keys) -> dict[str, dict[str, Any]]:
    """By title, the items of ``procedures`` that differ from the trial in one thing: its controls,
    its test or its procedure."""
    own, name = rest_of_trial.own_procedure(state), state.rule.entry.title
    outcomes, found = rest_of_trial.outcomes_of(state), {}
    for policy in (policy for policy in CONTROL_POLICIES if policy != assumed["controls"]):
        test = rest_of_trial.test_for(state, {**assumed, "controls": policy})
        found[f"{name} with {policy} controls"] = own | {"controls": policy, "test": test}
    for key, other in outcomes.TESTS.items():
        fits = outcomes.EXACT and (other.takes_margin or not state.design.margin)
        if fits and key != assumed["test"] and other is not state.design.method.test:
            found[f"{name} with {other.label}"] = own | {"test": key}
    taking_looks = [key for key, entry in PROCEDURES.items() if entry.takes_looks]
    offered = taking_looks if state.design.interims else (*PROCEDURES, *HINDSIGHT)
    found |= {title(key): {"procedure": key} for key in offered if key != own["procedure"]}
    return {key: item | {"label": f"{key} (comparison only)"} for key, item in found.items()}


def can_amend(state: State) -> bool:
    """Whether a new N is enough. A sequence of the user's own would need new numbers."""
    return bool(state.slots_left) and state.rule.shape is not None


def designs(
    state: State, assumed: Keys, others: Sequence[Keys] = (), proposed: object = None
) -> list[Keys]:
    """The keys of the trial as it stands, with ``others`` after its own procedure; and those of
    the trial with N amended from now on. Each tests as many of the arms as it has room for."""
    own, now = rest_of_trial.own_procedure(state), state.rule.current_bound
    name, left, taken = own["label"], rest_of_trial.arms_left(state), len(state.slots)
    size = "no bound" if now is None else f"N = {now:,}"
    present = {**assumed, "procedures": [own | {"label": f"{name}, {size} (as it is)"}, *others]}
    if left is None or now is None:
        return [present]
    sides: list[tuple[Keys, int]] = [(present, left)]
    if proposed not in (None, now):
        bound = checks.whole("The proposed N", proposed, least=taken + 1, most=MAX_BOUND)
        changes = {
            "amendments": [*assumed.get("amendments", []), [taken, bound]],
            "procedures": [own | {"label": f"{name}, N = {bound:,} (proposed)"}],
        }
        sides.append(({**assumed, **changes}, left + bound - now))
    arms = len(assumed["effects"]) if "effects" in assumed else assumed.get("arms")
    if not isinstance(arms, int):
        return [keys for keys, _ in sides]
    if arms > (most := max(slots for _, slots in sides)):
        remedy = ", or propose a larger N" * can_amend(state)
        room = figures.count(most, "more arm")
        raise TrialError(f"There is room for {room}, not {arms:,}. Test fewer{remedy}.")
    return [_first(keys, min(arms, slots)) for keys, slots in sides]


def _first(keys: Keys, arms: int) -> Keys:
    fewer = {"effects": keys["effects"][:arms]} if "effects" in keys else {"arms": arms}
    return {**keys, **fewer}


@dataclass(frozen=True)
class TrialAhead:
    """The results of each of the `designs`."""

    sides: list[Results]

    @property
    def own(self) -> list[Performance]:
        """The trial as it is, and then under any proposed N."""
        return [performances(side)[0] for side in self.sides]

    @property
    def others(self) -> list[Performance]:
        return performances(self.sides[0])[1:]

    @property
    def together(self) -> Results:
        """Every row, for charts and tables. Its scenario cannot be run again."""
        every = [*self.own, *self.others]
        scenario = replace(self.sides[0].scenario, contenders=tuple(x.contender for x in every))
        return Results(scenario, tuple(row for each in every for row in each.rows))

    @property
    def sentences(self) -> list[str]:
        """One for each side."""
        model, (now, *proposed) = self.sides[0].scenario.model, self.own
        assert isinstance(model, Platform)
        said = [f"{_if_effective(model)}, the trial as it is {_finds(self.sides[0], now)}"]
        for side, each in zip(self.sides[1:], proposed, strict=True):
            assert each.contender.rule
            bound = each.contender.rule.current_bound
            said.append(f"With N = {bound:,} from now on, it {_finds(side, each)}")
        return said


def run(scenarios: Sequence[Scenario], on: runner.Workers, progress: runner.Progress) -> TrialAhead:
    """They have one seed, so with the same arms they meet the same patients."""
    return TrialAhead(runner.run_each(scenarios, on, progress))


def _if_effective(model: Platform) -> str:
    if model.shares == (None,):
        return "With the improvements that you set"
    gain, scale = float(model.effects[-1]), endpoints.find(model.outcome.ENDPOINT).scale
    truth = f"is better by {scale.size(gain)}" if gain >= 0 else f"is worse by {scale.size(-gain)}"
    if not gain:
        truth = "is just as good as its control"
    elif scale.is_ratio:
        truth = f"has {scale.size(1 + gain if model.outcome.higher else 1 - gain)}"
    return f"If an effective arm {truth}"


def _finds(side: Results, each: Performance) -> str:
    arms, contender = figures.count(side.scenario.model.tests, "arm"), each.contender
    finds = f"has no effective one among {arms} to come"
    if each.power:
        finds = f"finds {each.power.value:.1%} of the effective ones among {arms} to come"
    return (
        f"{finds}, with a {_ERRORS[contender.error_rate]} of {'at most ' * (len(each.rows) > 1)}"
        f"{each.worst.error.value:.1%} ({figures.percent(contender.alpha)} is allowed)."
    )
