"""The monitors' table, the same on the closed screen and in a closed report."""

from collections.abc import Sequence
from typing import NamedTuple

from trialapp import figures
from trialapp.trial import Arm, State, findings, monitoring
from trialapp.trial.analysing import scale_of
from trialapp.trial.ledger.analyses import HARM_SIGNAL, MAY_STOP, Decision
from trialapp.wording import results, sequential, verdicts

NOTE = (
    "A look's boundary is the level that its p-value had to meet. Conditional power is the chance "
    "of meeting the final one for benefit, if the trend so far goes on. Futility advice does not "
    "bind: to follow it, the statistician stops the arm. No size or date may change because of a "
    "look."
)


class Line(NamedTuple):
    """One test's cells, or whatever stands for each column."""

    arm: str
    look: str
    data: str
    control_data: str
    effect: str
    p_value: str
    level: str
    conditional_power: str
    advice: str


HEADER = Line(
    *("Arm", "Look", "Its data", "Its control's data", "Effect", "P-value", "Boundary"),
    *("Conditional power", "Advice"),
)


def line(state: State, made: Decision) -> Line:
    """As it was recorded, but a running arm's last has the conditional power at the arm's present
    level. ``advice`` is a key of the palette."""
    scale, power = scale_of(state.design.method, made), made.conditional_power
    if not (arm := state.arm(made.arm)).ending and made.look == arm.analysis.look:
        power = monitoring.conditional_power(state, arm)
    own, control = results.groups_of(state.endpoint, made)
    look = f"{made.look} ({sequential.share(made.fraction or 0)})" if made.is_interim else "final"
    harm = made.harm_signal and not made.rejected
    advice = f"harm signal ({made.recommendation})" if harm else made.recommendation
    effect = (made.direction and f"arm {made.direction}", results.effect(scale, made))
    figured = ("; ".join(filter(None, effect)), *results.figures_of(made), chance(power))
    return Line(state.find(made.arm), look, own, control, *figured, advice)


def effect_heading(state: State, looks: Sequence[Decision]) -> str:
    if all(made.estimate is None for made in looks):
        return HEADER.effect
    scales = {scale_of(state.design.method, made) for made in looks}
    return f"{scales.pop().name if len(scales) == 1 else 'Effect'} (95% interval)"


def chance(power: float | None) -> str:
    if power is None:
        return ""
    return "under 1%" if power < 0.01 else "over 99%" if power > 0.99 else f"{power:.0%}"


def advice(state: State, arm: Arm) -> str:
    """What follows from a running arm's last look, in sentences."""
    made, ahead = arm.analysis, monitoring.outlook(state, arm)
    said = [verdicts.verdict(state.design, made, made.recommendation, harm=made.harm_signal)]
    if (power := monitoring.conditional_power(state, arm)) is None:
        said.append("Without its direction there is no conditional power and no futility advice.")
    else:
        rose = ", with the discoveries made so far," * (ahead.arm_level > made.arm_level)
        said.append(f"If the trend goes on, its conditional power{rose} is {chance(power)}.")
    final = ahead.next_fraction == 1
    step = "final analysis" if final else f"next look, at {sequential.share(ahead.next_fraction)},"
    said.append(f"Its {step} needs a p-value of about {figures.probability(ahead.next_level, 2)}.")
    return " ".join(said)


def warnings(arm: Arm) -> list[str]:
    """Those of its last look, and those of earlier ones that lower the standing."""
    made, last = arm.analysis, f"At look {arm.analysis.look}: "
    own = zip(made.checks or (), made.warnings, strict=True)
    earlier = (text for _, text in findings.of_interims(arm) if not text.startswith(last))
    return [*(text for check, text in own if check != HARM_SIGNAL), *earlier]


def alerts(state: State) -> list[str]:
    """What the monitors must weigh first."""
    arms = monitoring.monitored(state)
    harmed = [arm.name for arm in arms if arm.analysis.harm_signal]
    doubted = [arm.name for arm in arms if monitoring.points_to_harm(arm.analysis)]
    poor = [arm.name for arm in arms if arm.analysis.recommendation == MAY_STOP]
    corrected = [arm.name for arm in arms if monitoring.corrected_since(state, arm)]
    said = (
        corrected
        and f"Data that bear on the last look at {figures.names(corrected)} have since been "
        "corrected. The look stands as recorded, and the next analysis uses the corrected data.",
        harmed
        and f"Harm signal: at the last look, patients on {figures.names(harmed)} did worse than "
        "their controls, with the whole 95% interval on the harmful side.",
        doubted
        and f"Possible harm: at the last look, the p-value supplied for {figures.names(doubted)} "
        "points to harm as strongly as a 95% interval wholly on the harmful side would.",
        poor and f"{figures.names(poor)} may stop for futility. That is advice, and does not bind.",
    )
    return [text for text in said if text]
