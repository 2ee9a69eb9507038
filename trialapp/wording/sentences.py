"""The design and the comparisons in plain sentences, the same on screen and on paper.

All of it is plain text, which whoever shows it must escape.
"""

from collections import defaultdict
from collections.abc import Iterable

from trialapp import endpoints, figures
from trialapp.endpoints import Scale
from trialapp.online import PARAMETER_HELP, Rule
from trialapp.trial import Analysis, Design, State, resolutions
from trialapp.trial.evidence import Evidence
from trialapp.trial.ledger.events import NoteAdded, Record
from trialapp.wording import sequential

INTERVALS = "Intervals are 95%, and not adjusted for multiplicity."
STRATIFY = (
    "Where arms open at different times, stratify by period; or by month, if the allocation "
    "changes at other times too. A change in outcomes over time then cannot pass for an effect."
)
_LEFT_OUT = {
    "no outcome": "with no outcome",
    "no patients": "with no patients",
    "--where": "filtered out",
    "--exclude": "excluded as no arm",
    "--table": "of other tables",
}
PARAMETERS = {
    "w0": "Starting wealth",
    "b0": "Reward for a discovery",
    "lam": "Candidate threshold",
    "tau": "Discarding threshold",
    "deadline": "Deadline for a near miss",
}
TERMS = {
    "level": "The threshold for one arm: its p-value must be at or below it. It is set by the "
    "earlier decisions alone.",
    "slot": "An arm takes a slot at its first analysis. The bound N is the number of slots.",
    "amendment": "A change of the bound N. It shares what is left of the budget among the new "
    "number of slots, and moves no past level.",
}


def measured(design: Design) -> str:
    return endpoints.find(design.endpoint).measured(design.outcome)


def effect_title(design: Design, scale: Scale) -> str:
    if not (design.has_outcomes or design.outcome):
        return f"{scale.name} ({scale.title.rpartition('(')[2]}"
    return scale.title.format(measured(design))


def margin(design: Design, scale: Scale | None = None) -> str:
    """The design's, as "10 percentage points". An estimate's ``scale`` may tell its units."""
    assert design.margin is not None
    own = design.method.margin_scale or scale
    return own.size(design.margin) if own else f"{design.margin:g}"


def adjustment(design: Design) -> str:
    """As "stratified by site and adjusted for age"; empty for neither."""
    parts = {"stratified by": design.strata, "adjusted for": design.covariates}
    return ", and ".join(f"{how} {figures.series(names)}" for how, names in parts.items() if names)


def test(design: Design) -> str:
    return ", ".join(filter(None, (design.method.title, adjustment(design))))


def hypothesis(design: Design, arm: str = "the arm", control: str = "its control") -> str:
    """The question that a test asks."""
    if design.margin is not None:
        what = f", on the {measured(design)}" if design.has_outcomes else ""
        good = f" {design.better.capitalize()} is better." if design.better else ""
        return (
            f"Non-inferiority, one-sided{what}: is {arm} not worse than {control} by more than "
            f"{margin(design)}?{good}"
        )
    if not design.has_outcomes:
        asked = "differ from" if design.sided == 2 else "do better than"
        return f"{'Two' if design.sided == 2 else 'One'}-sided: does {arm} {asked} {control}?"
    if design.sided == 2:
        return (
            f"Two-sided: does the {measured(design)} differ between {arm} and {control}? "
            f"{str(design.better).capitalize()} is better."
        )
    return (
        f"One-sided: is the {measured(design)} {design.better} with {arm} than with {control}? "
        f"{str(design.better).capitalize()} is better."
    )


def control_name(used: Analysis | Evidence) -> str:
    return f"its own {used.control} group" if used.own_comparator else used.control


def arm_hypothesis(design: Design, used: Analysis | Evidence) -> str:
    return hypothesis(design, used.arm, control_name(used))


def controls_used(used: Analysis | Evidence) -> str:
    """How many control patients a comparison used and left out, and when those used enrolled."""
    left_out = used.control_left_out
    if used.control_group is None:
        return (
            f"No patient of {used.control} can be used; {left_out:,} left out." if left_out else ""
        )
    patients = figures.count(used.control_group.n, "patient")
    days = figures.span(*used.control_enrolled or (None, None))
    when = f", enrolled {days}" if days else ""
    lost = f"; {used.control_missing:,} more had no outcome" if used.control_missing else ""
    if used.own_comparator:
        return f"{patients} of the arm's own comparator{when}{lost}."
    if used.control_undated == used.control_group.n:
        when = " (undated, so used for every arm)"
    elif not days and (window := figures.span(*used.window)):  # all that format 1 recorded
        when = f", from the window {window}"
    rest = f"; {left_out:,} left out" if left_out else ""
    if used.eligible:
        rest += f", {used.control_ineligible:,} of them as not eligible" * bool(left_out)
        rest += f". Only patients with a yes in {used.eligible} count"
    return f"{patients} of {used.control} used{when}{lost}{rest}."


def missing(used: Analysis | Evidence) -> str:
    """The patients of both groups who had no outcome; empty where there are no groups."""
    if not (used.group or used.missing):
        return ""
    lost = used.control_missing
    control = "not recorded for its controls" if lost is None else f"{lost:,} among its controls"
    return f"Missing outcomes: {used.missing:,} in the arm, {control}."


def sequence_name(sequence: str | tuple[float, ...]) -> str:
    if isinstance(sequence, str):
        return sequence
    return f"own ({figures.count(len(sequence), 'number')})"


def notes_by_arm(state: State) -> dict[str | None, list[str]]:
    """Each arm's notes with who and when, and under None the trial's."""
    found = resolutions.notes(state).items()
    return defaultdict(list, {arm: list(map(note, records)) for arm, records in found})


def note(record: Record, label: str = "Note") -> str:
    assert isinstance(record.event, NoteAdded)
    return f"{label} ({record.actor}, {record.at:%Y-%m-%d}): {record.event.text}"


def design_rows(state: State) -> list[tuple[str, str, str]]:
    """Each setting's label, its value, and "chosen" or "default"."""
    design = state.design
    return [
        (label, value, "chosen" if name in design.chosen else "default")
        for name, (label, value) in _settings(design, state.rule, state.controls).items()
        if value is not None
    ]


def design_changes(old: Design, new: Design) -> str:
    """As "Bound N from 10 to 12", by the labels of `design_rows`."""
    before, after = (_settings(one, one.rule, [one.control]) for one in (old, new))
    changes = []
    for name, (label, _) in (before | after).items():
        was, now = (rows.get(name, ("", None))[1] or "none" for rows in (before, after))
        if was != now:
            changes.append(f"{label} from {was} to {now}")
        elif getattr(old, name) != getattr(new, name):  # in digits or numbers that are not shown
            changes.append(f"{label} changed")
    changes += ["a new description"] * (old.description != new.description)
    return "; ".join(changes) or "no value changed"


def _settings(
    design: Design, rule: Rule, controls: Iterable[str]
) -> dict[str, tuple[str, str | None]]:
    bounds = [rule.bound, *(step.bound for step in rule.amendments)]
    policy = {"concurrent": "concurrent only", "all": "all, earlier ones too"}[design.controls]
    endpoint = design.endpoint if design.has_outcomes else "p-values only"
    return {
        "endpoint": ("Endpoint", endpoint + (f": {design.outcome}" if design.outcome else "")),
        "better": ("Better is", design.better),
        "sided": ("Tests are", "two-sided" if design.sided == 2 else "one-sided"),
        "categories": ("Categories, lowest first", ", ".join(design.categories) or None),
        "margin": ("Non-inferiority margin", None if design.margin is None else margin(design)),
        "test": ("Test", design.method.title),
        "strata": ("Strata", ", ".join(design.strata) or None),
        "covariates": ("Covariates", ", ".join(design.covariates) or None),
        "control": ("Control", ", then ".join(controls)),
        "controls": ("Control patients used", policy if design.has_outcomes else None),
        "separate_controls": ("Arms' controls", "separate" if design.separate_controls else None),
        "procedure": ("Procedure", rule.entry.title),
        "alpha": ("Error rate (alpha)", f"{rule.alpha:g}"),
        "bound": ("Bound N", ", amended to ".join(f"{n:,}" if n else "none" for n in bounds)),
        "sequence": ("Sequence", sequence_name(rule.sequence)),
        **{name: (PARAMETERS[name], _number(getattr(rule, name))) for name in PARAMETER_HELP},
        **sequential.design_rows(design),
        "arm_size": (
            "Patients planned for an arm" if design.looks else "Largest arm planned",
            _number(design.arm_size),
        ),
        "control_size": ("Largest control planned", _number(design.control_size)),
        "target_events": ("Events planned for an arm", _number(design.target_events)),
    }


def _number(value: float | None) -> str | None:
    return None if value is None else f"{value:.12g}"


def rows(read: int, used: int, left_out: dict[str, int]) -> str:
    """What became of a file's rows, as a sum."""
    if not left_out:
        return f"{figures.count(read, 'row')} read, and all used."
    rest = (
        f"{count:,} {_LEFT_OUT.get(why, f'skipped as a {why}')}" for why, count in left_out.items()
    )
    return f"{figures.count(read, 'row')} read = {' + '.join((f'{used:,} used', *rest))}."
