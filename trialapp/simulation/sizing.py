"""Sizes a design with looks and one without so that an arm has the same patients on average.

The control stays as it is, so neither design draws on more patients than the other.
"""

from trialapp.simulation.keys import Keys
from trialapp.simulation.platforms import LOOKS
from trialapp.simulation.runner import Workers, run
from trialapp.simulation.scenario import Scenario, make_scenario
from trialapp.simulation.verdict import performances

USUAL_LOOKS = {"looks": [1 / 3, 2 / 3, 1], "futility": [0.5, 0.25]}
_PILOT_ARMS = 50_000  # simulated for each size that is tried
_TRIES = 6


def counterpart(design: Keys, on: Workers, *, familywise: bool) -> Scenario:
    """A design without its looks, or with the usual ones if it has none."""
    keys = {**design, "procedures": ["bonferroni" if familywise else "lond"]}
    given = make_scenario(keys)
    plain = {key: value for key, value in keys.items() if key not in LOOKS}
    pilot = {"replicates": max(1, _PILOT_ARMS // given.model.tests)}
    if given.model.looks:
        return make_scenario(plain | {"arm_size": round(_patients(keys | pilot, on))})
    looked, wanted = plain | USUAL_LOOKS, keys["arm_size"]
    size, means = wanted, dict[int, float]()
    while size not in means and len(means) < _TRIES:
        means[size] = _patients(looked | pilot | {"arm_size": size}, on)
        size = round(size * wanted / means[size])
    return make_scenario(looked | {"arm_size": min(means, key=lambda n: abs(means[n] - wanted))})


def _patients(keys: Keys, on: Workers) -> float:
    (only,) = performances(run(make_scenario(keys), on))
    assert only.patients is not None
    return only.patients.value
