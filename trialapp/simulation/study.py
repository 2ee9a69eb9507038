"""Section 5 of Robertson and Wason (2018): its scenarios, and what each of its figures shows."""

from dataclasses import dataclass

from trialapp.resources import DATA
from trialapp.simulation.scenario import Scenario, load

_SIZES = (50, 100, 1000)
_ALTERNATIVES = ("gaussian", "exponential", "constant")
_FOR_INDEPENDENCE = ("bonferroni", "lond", "lord2", "lord3", "lord++", "saffron")
_FOR_DEPENDENCE = ("bonferroni", "lond-dep", "lord-dep")


@dataclass(frozen=True)
class StudyFigure:
    """FDR and power of the procedures with these ``labels``, in a column for each scenario."""

    name: str
    title: str
    columns: dict[str, str]  # a scenario's name, and its heading
    labels: tuple[str, ...]


def scenarios(replicates: int | None = None) -> dict[str, Scenario]:
    """By the stems of their files; with ``replicates`` in place of the paper's own counts."""
    found = {path.stem: load(path) for path in sorted((DATA / "scenarios/study").glob("*.toml"))}
    if replicates is None:
        return found
    return {name: load({**each.keys, "replicates": replicates}) for name, each in found.items()}


def figures() -> list[StudyFigure]:
    """The section's seven figures and its appendix's eight."""
    bounded = ("uncorrected", *_FOR_INDEPENDENCE, "bh")
    dependent = ("uncorrected", *_FOR_DEPENDENCE, *_unbounded(_FOR_DEPENDENCE))
    comparisons = {
        "unbounded": (
            "unbounded procedures",
            ("uncorrected", *_unbounded(_FOR_INDEPENDENCE), "bh"),
        ),
        "bounded": ("bounded procedures", bounded),
        "dependent": ("procedures for dependent tests", (*dependent, "by")),
        "price": (
            "the price of a proof under any dependence",
            ("lond", "lond-dep", "lord++", "lord-dep", "bh", "by"),
        ),
    }
    found = [
        StudyFigure(
            f"{alternative}-{name}",
            f"{alternative.capitalize()} alternative: {title}",
            {f"{alternative}-{n}": f"N = {n:,}" for n in _SIZES},
            labels,
        )
        for alternative in _ALTERNATIVES
        for name, (title, labels) in comparisons.items()
    ]
    fifty = {f"{each}-50": f"{each.capitalize()} alternative" for each in _ALTERNATIVES}
    platform = {"platform-25": "25 arms"}
    title = "Platform trial: procedures for dependent tests"
    return [
        *found,
        StudyFigure("fifty-bounded", "N = 50: bounded procedures", fifty, bounded),
        StudyFigure("platform-bounded", "Platform trial: bounded procedures", platform, bounded),
        StudyFigure("platform-dependent", title, platform, (*dependent, "bh")),
    ]


def _unbounded(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{name} (unbounded)" for name in names)
