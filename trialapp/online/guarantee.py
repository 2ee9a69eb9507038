"""What is really known of a procedure's error rate, in the setting where it is used."""

from dataclasses import dataclass, replace
from typing import Literal

from trialapp.online.catalogue import Procedure
from trialapp.online.rule import Rule

Dependence = Literal["independent", "positive", "unknown"]
Standing = Literal["proved", "simulation", "none"]

ERROR_RATES = {
    "FDR": "false discovery rate (the expected share of discoveries that are false)",
    "FWER": "familywise error rate (the chance of even one false discovery)",
}
_LABELS = {"proved": "Proved", "simulation": "Simulation only", "none": "No guarantee"}
_COVERS = {
    "any": "however the tests depend on each other",
    "positive": "for independent or positively dependent tests",
    "independent": "for independent tests",
    "lags": "for tests that are independent outside their lags",
}


@dataclass(frozen=True)
class Setting:
    """What a proof needs to know about the tests.

    ``lags_cover`` says that tests outside each other's lags are independent, and
    ``selected_control`` that some control was chosen because of earlier results.
    """

    dependence: Dependence = "unknown"
    lags_cover: bool = False
    selected_control: bool = False


@dataclass(frozen=True)
class Guarantee:
    """A verdict on a procedure, with the sentences behind it."""

    standing: Standing
    error_rate: str | None
    statement: str
    caveats: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """A few words, for a table."""
        label = _LABELS[self.standing]
        return label if self.standing == "none" else f"{self.error_rate}: {label.lower()}"

    @property
    def text(self) -> str:
        return " ".join((self.statement, *self.caveats))

    def doubted(self, why: str | None) -> "Guarantee":
        """This verdict, given a reason why the p-values themselves may be too small."""
        if not why or self.standing == "none":
            return self
        return replace(self, standing="simulation", caveats=(*self.caveats, why))


def guarantee(rule: Rule, setting: Setting) -> Guarantee:
    """The guarantee that ``rule`` has in ``setting``."""
    entry = rule.entry
    if entry.error_rate is None:
        statement = "No error rate is controlled: false discoveries grow with the number of arms."
        return Guarantee("none", None, statement)
    claim = f"the {ERROR_RATES[entry.error_rate]} at or below {100 * rule.alpha:g}%"
    standing: Standing = "simulation"
    if entry.proved is None:
        statement = f"{entry.title} aims to keep {claim}. It has no proof, only simulations."
    else:
        statement = f"{entry.title} is proved to keep {claim} {_COVERS[entry.proved]}."
        covered, why = _coverage(entry.proved, setting)
        statement = f"{statement} {why}".strip()
        if covered:
            standing = "proved"
    caveats = []
    if entry.name == "saffron" and standing != "proved":
        caveats.append(
            "With dependent tests SAFFRON can exceed its level: 7.9% for a nominal 5% in a "
            "simulation of 1,000 correlated tests."
        )
    if rule.amendments:
        caveats.append("The proofs assume that the new N was not chosen because of the results.")
    if entry.needs_falling_sequence and rule.sequence_rises():
        standing = "none"
        caveats.append(
            f"The sequence rises, as it does when N is lowered, and the proof for {entry.title} "
            "does not allow that: it does not apply here."
        )
    if setting.selected_control:
        standing = "none"
        caveats.append(
            "A graduated arm became the control, and no proof covers a control that was chosen "
            "because of earlier results."
        )
    return Guarantee(standing, entry.error_rate, statement, tuple(caveats))


def what_is_proved(entry: Procedure) -> str:
    """In a few words, where nothing is known of how the tests depend on each other."""
    return f"{entry.error_rate}, {_COVERS[entry.proved]}" if entry.proved else "Nothing"


def _coverage(proved: str, setting: Setting) -> tuple[bool, str]:
    if proved == "any":
        return True, ""
    if setting.dependence == "independent":
        return True, "These tests are taken to be independent."
    if proved == "positive" and setting.dependence == "positive":
        return True, "One-sided z-tests with a known SD and a shared control are of that kind."
    if proved == "lags" and setting.lags_cover:
        return True, "Each arm's lag covers the earlier arms that share its control patients."
    return False, (
        "That proof does not cover these tests, which a shared control makes dependent: here it "
        "is supported by simulation only."
    )
