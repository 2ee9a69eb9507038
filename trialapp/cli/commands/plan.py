"""``trialapp plan``"""

import json
from typing import Annotated

from trialapp import checks
from trialapp.cli import output
from trialapp.cli.options import Format, option
from trialapp.errors import TrialError
from trialapp.spreadsheet import csv_text

_OUTCOMES = (
    "Give --rate and --control-rate for a binary outcome, or --effect and --sigma for a normal one."
)


def command(
    level: Annotated[float, option("The level that the arm will face.")],
    control_n: Annotated[int, option("Patients in the control.")],
    n: Annotated[int | None, option("Patients in the arm: gives its power.")] = None,
    power: Annotated[
        float | None, option("A target, as 0.8: gives the smallest arm that reaches it.")
    ] = None,
    rate: Annotated[float | None, option("The arm's true rate, as 0.6.")] = None,
    control_rate: Annotated[float | None, option("The control's true rate.")] = None,
    effect: Annotated[float | None, option("The true difference in means.")] = None,
    sigma: Annotated[float | None, option("The SD in both groups.")] = None,
    test: Annotated[
        str | None, option("For rates fisher (default), boschloo or z; for means z (default) or t.")
    ] = None,
    sided: Annotated[int, option("1, toward the assumed effect, or 2.")] = 1,
    style: Format = "table",
) -> None:
    """Exact power, or the smallest arm that reaches a target. Stores nothing."""
    from trialapp import endpoints
    from trialapp.endpoints.power import assume, planning_method
    from trialapp.planning import explanations
    from trialapp.planning.power import size_needed

    checks.number("--level", level, above=0, below=1)
    checks.whole("--control-n", control_n, least=1)
    if (n is None) == (power is None):
        raise TrialError("Give one of --n, for an arm's power, and --power, for the smallest arm.")
    if rate is not None and control_rate is not None and effect is None and sigma is None:
        for name, value in (("--rate", rate), ("--control-rate", control_rate)):
            checks.number(name, value, least=0, most=1)
        endpoint, usual, arm, higher = "binomial", "fisher", rate, rate >= control_rate
    elif effect is not None and sigma is not None and rate is None and control_rate is None:
        checks.number("--effect", effect)
        checks.number("--sigma", sigma, above=0)
        endpoint, usual, arm, higher = "normal", "z", effect, effect >= 0
    else:
        raise TrialError(_OUTCOMES)
    name, better = usual if test is None else test.strip().lower(), "higher" if higher else "lower"
    method = planning_method(endpoints.find(endpoint), better, name, sided, sigma)
    method.test.check_size(1, control_n)
    given = assume(method, control_n=control_n, effect=arm, baseline=sigma or control_rate)
    if power is not None:
        needed = size_needed(given, level, checks.number("--power", power, above=0, below=1))
        if (n := needed.smallest) is None:
            raise TrialError(explanations.size_of(given, level, power, needed))
        output.warn(filter(None, [explanations.dips(needed)]))
    size = given.checked_size("--n", n)
    method.test.check_size(size, control_n)
    output.warn(method.test.cautions(*given.samples(size)))
    found = given.power(size, level)
    if style == "json":
        print(json.dumps({"n": size, "power": found.total}))
    elif style == "csv":
        output.csv(csv_text(("n", "power"), [(size, found.total)]))
    else:
        output.table(("n", "power"), [(str(size), f"{found.total:.4f}")])
        print(f"\n{explanations.test(given)}, at a level of {level:g}.")
        print(explanations.needs(given, size, level))
