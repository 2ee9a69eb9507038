"""Which procedures keep their error rate, and which of those has the most power."""

from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from trialapp.figures import percent
from trialapp.simulation.contenders import Contender
from trialapp.simulation.model import Model
from trialapp.simulation.results import Estimate, Results, Row

# An estimate this many standard errors above alpha is no accident, even among hundreds of them.
_CHANCE = 3
News = Literal["good", "bad", "neither"]
ADVICE = (
    "Arms stop for futility when they are advised to. That advice never binds, so error rates are "
    "judged on the same trials with it ignored."
)


@dataclass(frozen=True)
class Performance:
    """One procedure over all the shares."""

    contender: Contender
    rows: list[Row]

    @property
    def power(self) -> Estimate | None:
        """The mean over the shares. Its standard error is an upper limit, as they share data."""
        return self._mean("power")

    @property
    def patients(self) -> Estimate | None:
        """An arm's, likewise."""
        return self._mean("patients")

    def _mean(self, measure: str) -> Estimate | None:
        """Over the shares that have effective arms, or failing those over the others."""
        rows = [row for row in self.rows if "power" in row.estimates] or self.rows
        found = [row.estimates[measure] for row in rows if measure in row.estimates]
        return Estimate(*map(fmean, zip(*found, strict=True))) if found else None

    @property
    def worst(self) -> Row:
        """The share at which its error rate is highest."""
        return max(self.rows, key=lambda row: row.error.value)

    @property
    def standing(self) -> Literal["keeps", "unclear", "exceeds"]:
        """Just above alpha, a proof settles the matter; without one it is unclear."""
        alpha = self.contender.alpha
        if any(row.error.value - _CHANCE * row.error.se > alpha for row in self.rows):
            return "exceeds"
        return "keeps" if self.contender.proved or self.worst.error.value <= alpha else "unclear"


@dataclass(frozen=True)
class Verdict:
    """One sentence, and ``flags`` for the procedures that may not keep their error rate.

    The ``news`` is good where it names a best procedure, and bad where none keeps its rate.
    """

    sentence: str
    news: News
    flags: list[str]


def performances(results: Results) -> list[Performance]:
    return [Performance(each, results.of(each.label)) for each in results.scenario.contenders]


def verdict(results: Results) -> Verdict:
    every, model = performances(results), results.scenario.model
    return Verdict(*_winner(every, model), flags_on(every, model))


def flags_on(every: list[Performance], model: Model) -> list[str]:
    flags = []
    for each in every:
        if each.standing != "keeps":
            flags.append(_flag(each))
        elif each.contender.rule and not each.contender.controls_errors:
            flags.append(
                f"{each.contender.title} controls no error rate. It stays within alpha here only "
                "because of the effects assumed."
            )
        elif caution := model.caution(each.contender.approach):
            flags.append(caution)
    return list(dict.fromkeys(flags))


def _winner(every: list[Performance], model: Model) -> tuple[str, News]:
    online = [one for one in every if one.contender.controls_errors and one.standing == "keeps"]
    if not any(each.contender.rule for each in every):
        return (
            "These procedures need every p-value at once, so none of them can run a trial.",
            "neither",
        )
    if not online:
        return "No procedure here that can run a trial is shown to keep its error rate.", "bad"
    powers = [(each.power.value, each) for each in online if each.power]
    if not powers:
        kept = f"{len(online)} of the {sum(bool(each.contender.rule) for each in every)}"
        return (
            f"With no effective arm there is no power to compare; {kept} procedures that can run "
            "a trial keep their error rate."
        ), "neither"
    power, best = max(powers, key=lambda pair: pair[0])
    shares = sum("power" in row.estimates for row in best.rows)
    finds = f"{power:.1%} of the effective arms"
    if shares > 1:
        finds += f" on average over the {shares} shares"
    if model.looks and best.patients:
        finds += f" from a mean of {best.patients.value:,.0f} patients an arm"
    return (
        f"{best.contender.title} has the most power of the procedures that can run a trial and "
        f"keep their error rate here: it finds {finds}, with an {best.contender.error_rate} of "
        f"{'at most ' * (len(best.rows) > 1)}{best.worst.error.value:.1%} against the "
        f"{percent(best.contender.alpha)} allowed."
    ), "good"


def _flag(performance: Performance) -> str:
    contender, worst = performance.contender, performance.worst
    where = ""
    if worst.share is not None:
        where = f" when {percent(worst.share) + ' of' if worst.share else 'no'} arms are effective"
    found = (
        f"its {contender.error_rate} is {worst.error.value:.2%}{where}, against the "
        f"{percent(contender.alpha)} allowed"
    )
    if performance.standing == "exceeds":
        return f"{contender.title} does not keep its error rate: {found}."
    return (
        f"{contender.title} may not keep its error rate: {found}. That is within the simulation's "
        "own error; more simulated trials would tell."
    )
