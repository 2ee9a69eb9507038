"""``trialapp plan``"""

from typing import Annotated, Literal

from trialapp.cli.flag_groups import with_groups
from trialapp.cli.look_flags import LookFlags
from trialapp.cli.options import Format, option


@with_groups
def command(
    *,
    level: Annotated[float, option("The level that the arm will face, over all its looks.")],
    control_n: Annotated[int | None, option("Patients in the control.")] = None,
    allocation: Annotated[
        float | None, option("Controls for each patient of the arm. For a hazard ratio, 1.")
    ] = None,
    n: Annotated[int | None, option("Patients in the arm: gives its power.")] = None,
    events: Annotated[int | None, option("Events in both groups: gives the power.")] = None,
    power: Annotated[
        float | None, option("A target, as 0.8: gives the fewest patients or events that reach it.")
    ] = None,
    rate: Annotated[float | None, option("The arm's true rate, as 0.6.")] = None,
    control_rate: Annotated[float | None, option("The control's true rate.")] = None,
    effect: Annotated[float | None, option("The true difference in means.")] = None,
    sigma: Annotated[float | None, option("The SD in both groups.")] = None,
    hazard_ratio: Annotated[float | None, option("The true hazard ratio, as 0.75.")] = None,
    test: Annotated[
        str | None, option("For rates fisher (default), boschloo or z; for means z (default) or t.")
    ] = None,
    sided: Annotated[int, option("1, toward the assumed effect, or 2.")] = 1,
    margin: Annotated[float | None, option("For non-inferiority. It needs --better.")] = None,
    better: Annotated[
        Literal["higher", "lower", "longer", "shorter"] | None,
        option("Which outcomes are good. Default: those of the assumed effect."),
    ] = None,
    planned: LookFlags,
    style: Format = "table",
) -> None:
    """Power, or the fewest patients or events that reach a target. Stores nothing."""
    from trialapp import checks, endpoints
    from trialapp.cli import planning
    from trialapp.endpoints.power import planning_method
    from trialapp.errors import TrialError
    from trialapp.online.looks import MAX_ALPHA, make_looks

    checks.number("--level", level, above=0, below=1)
    looks = make_looks(*map(planned.settings.get, ("looks", "spending", "futility")))
    if looks and level > MAX_ALPHA:
        raise checks.refusal("--level", level, f"at most {MAX_ALPHA} with --looks")
    numbers = rate, control_rate, effect, sigma, hazard_ratio
    match [number is not None for number in numbers]:
        case [True, True, False, False, False]:
            for name, value in (("--rate", rate), ("--control-rate", control_rate)):
                checks.number(name, value, least=0, most=1)
            endpoint, usual, truth, neutral = (
                "binomial",
                "z" if margin else "fisher",
                rate,
                control_rate,
            )
        case [False, False, True, True, False]:
            checks.number("--effect", effect)
            checks.number("--sigma", sigma, above=0)
            endpoint, usual, truth, neutral = "normal", "z", effect, 0
        case [False, False, False, False, True]:
            checks.number("--hazard-ratio", hazard_ratio, least=0.001, most=1000)
            endpoint, usual, truth, neutral = (
                "survival",
                "cox" if margin else "logrank",
                hazard_ratio,
                1,
            )
        case _:
            raise TrialError(
                "Give --rate and --control-rate for a binary outcome, --effect and --sigma for a "
                "normal one, or --hazard-ratio for a time to an event."
            )
    assert truth is not None
    assert neutral is not None
    if margin is not None and better is None:
        raise TrialError("--margin needs --better, which says on which side the margin lies.")
    found, sign = endpoints.find(endpoint), 1 if truth >= neutral else -1
    assumed = next(word for word in found.directions if found.directions[word] == sign)
    name = usual if test is None else test.strip().lower()
    method = planning_method(found, better or assumed, name, sided, sigma, margin)
    question = planning.Question(
        method, level, control_n, allocation, n, events, power, style, looks
    )
    if hazard_ratio is None:
        question.of_patients(truth, sigma or control_rate)
    else:
        question.of_events(hazard_ratio)
