"""The sentence for a trial whose error rate rests on simulation. It takes a second or so."""

import json
from functools import lru_cache

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.simulation import own_error
from trialapp.trial import State, guarantees


def error_rate(state: State) -> str:
    """What the trial's own simulation finds, and what it leaves out."""
    try:
        keys = own_error.scenario_keys(state)
        rate, exceeds = _simulated(json.dumps(keys))
    except TrialError as refusal:
        return f"This design cannot be simulated here. {refusal}"
    sizes = f" of {keys['arm_size']:,} patients against {keys['control_size']:,} controls"
    arms = figures.count(keys["arms"], "arm") + sizes * state.design.has_outcomes
    aim = f"the {figures.percent(state.rule.alpha)} aimed at"
    said = [
        f"When this design is simulated, the error rate is {rate.value:.1%} at its highest "
        f"(standard error {rate.se:.1%}), {'which is above' if exceeds else 'against'} {aim}.",
        f"That is from {keys['replicates']:,} trials of {arms}, with from none to "
        f"{max(own_error.SHARES):.0%} of them effective.",
    ]
    if test := own_error.stand_in(state, keys):
        said.append(f"In place of the trial's own analyses it uses an unadjusted test ({test}).")
    if losses := guarantees.trial_guarantee(state).losses:
        said.append(f"It does not allow for this: {' '.join(losses)}")
    return " ".join(said)


@lru_cache(maxsize=64)
def _simulated(keys: str) -> own_error.OwnError:
    """Most events leave the design as it was, and so cost no new simulation."""
    return own_error.simulate(json.loads(keys))
