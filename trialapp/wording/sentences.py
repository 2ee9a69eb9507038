"""The design and the decisions in plain sentences, the same on screen and on paper.

All of it is plain text, which whoever shows it must escape.
"""

from collections import defaultdict
from collections.abc import Iterable

from trialapp import endpoints, figures
from trialapp.endpoints import Endpoint
from trialapp.online import PARAMETER_HELP
from trialapp.trial import Analysis, Arm, Design, State, levels
from trialapp.trial.evidence import Evidence
from trialapp.trial.ledger.events import NoteAdded
from trialapp.trial.rules.deciding import Recheck
from trialapp.wording import results

FUTILITY = (
    "Stop for futility means that the arm did not meet its level. It does not show that the "
    "treatment has no effect."
)
INTERVALS = "Intervals are 95%, and not adjusted for multiplicity."
TERMS = {
    "level": "The threshold for one arm: its p-value must be at or below it. It is set by the "
    "earlier decisions alone.",
    "slot": "Each decided arm uses one slot. The bound N is the number of slots.",
    "discovery": "An arm whose p-value met its level.",
    "budget": "The share of the procedure's sequence that belongs to the slots left. Error that "
    "a procedure earns or saves comes on top, and shows in the next level.",
    "amendment": "A change of the bound N. It shares what is left of the budget among the new "
    "number of slots, and moves no past level.",
}


def measured(design: Design) -> str:
    return endpoints.find(design.endpoint).measured(design.outcome)


def effect_title(design: Design) -> str:
    return endpoints.find(design.endpoint).scale.title.format(measured(design))


def hypothesis(design: Design, arm: str = "the arm", control: str = "its control") -> str:
    """The question that a test asks."""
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
    """How many control patients a comparison used and left out."""
    if used.control_group is None:
        left_out = used.control_left_out
        return (
            f"No patient of {used.control} can be used; {left_out:,} left out." if left_out else ""
        )
    patients = figures.count(used.control_group.n, "patient")
    if used.own_comparator:
        return f"{patients} of the arm's own comparator."
    dated = used.control_undated < used.control_group.n
    days = figures.span(*used.window) if dated else ""
    when = f", enrolled {days}" if days else "" if dated else " (undated, so used for every arm)"
    return f"{patients} of {used.control} used{when}; {used.control_left_out:,} left out."


def verdict(design: Design, found: Analysis, recommendation: str) -> str:
    """An analysis in one sentence, without the arm's name."""
    p, level = results.figures_of(found)
    p = f"p {p[0]} {p[1:]}" if found.p_below else f"p = {p}"
    control, group, against = control_name(found), found.group, found.control_group
    contrast = endpoints.find(design.endpoint).contrast
    data = f" ({contrast(group, against)})" if group and against else ""
    if not found.rejected:
        claim = "better than" if design.sided == 1 else "different from"
        return f"Not shown to be {claim} {control}{data}: {p} is above its level of {level}."
    finding = {
        "graduate": f"Better than {control}{data}",
        "stop for harm": f"Worse than {control}{data}",
        "significant": f"Different from {control}, in a direction that is not recorded",
    }[recommendation]
    return f"{finding}: {p} meets its level of {level}."


def why(design: Design, arm: Arm) -> str:
    """The sentence for an arm's standing. A running arm's tells no outcome."""
    if arm.ending:
        return verdict(design, arm.analysis, arm.standing)
    if arm.withdrawn:
        return "Withdrawn before it had any outcome, so it used no slot."
    planned = arm.schedule.analysis and f" Its analysis is planned for {arm.schedule.analysis}."
    return f"Not yet tested against {arm.control}.{planned or ''}"


def recheck_sentence(endpoint: Endpoint, arm: Arm, check: Recheck) -> str:
    """What corrected data would have given."""
    if check.p_value is None or check.level is None:
        return f"The decision stands, but its corrected data could not be tested. {check.problem}"
    item = check.evidence
    below = bool(item.supplied and item.supplied.below)
    p, level = results.p_and_level(check.p_value, check.level, below=below)
    data = ""
    if item.group and item.control_group:
        data = f" ({endpoint.describe(item.group)} against {endpoint.describe(item.control_group)})"
    same = check.recommendation == arm.standing
    result = "the same recommendation" if same else f"{check.recommendation} instead"
    return (
        f"The decision stands. The corrected data{data} would give a p-value of {p} against a "
        f"level of {level}: {result}."
    )


def slot_figures(state: State) -> dict[str, tuple[str, float | None]]:
    """What is used and what is left, by label: as it reads, and as a number."""
    done, left, level = len(state.slots), state.slots_left, levels.next_level(state)
    bound, budget = state.rule.current_bound, state.rule.budget_left(done)
    return {
        "Slots used": (f"{done:,} of {bound:,}" if bound else f"{done:,}", done),
        "Slots left": ("No bound" if left is None else f"{left:,}", left),
        "Next level": ("None" if level is None else figures.probability(level), level),
        "Budget left": (f"{budget:.0%}", budget),
    }


def sequence_name(sequence: str | tuple[float, ...]) -> str:
    if isinstance(sequence, str):
        return sequence
    return f"own ({figures.count(len(sequence), 'number')})"


def notes_by_arm(state: State) -> dict[str | None, list[str]]:
    """Each arm's notes with who and when, and under None the trial's."""
    notes = defaultdict(list)
    for record in state.records:
        if isinstance(note := record.event, NoteAdded):
            notes[note.arm].append(f"Note ({record.actor}, {record.at:%Y-%m-%d}): {note.text}")
    return notes


def warned(arms: Iterable[Arm]) -> dict[str, list[str]]:
    """Each warning that was recorded with an ended arm's analysis, and the arms that have it."""
    found = defaultdict(list)
    for arm in arms:
        for warning in arm.analysis.warnings if arm.ending else ():
            found[warning].append(arm.name)
    return found


def design_rows(state: State) -> list[tuple[str, str, str]]:
    """Each setting's label, its value, and "chosen" or "default"."""
    design, rule = state.design, state.rule
    bounds = [rule.bound, *(step.bound for step in rule.amendments)]
    policy = {"concurrent": "concurrent only", "all": "all, earlier ones too"}[design.controls]
    endpoint = design.endpoint if design.has_outcomes else "p-values only"
    rows = {
        "endpoint": ("Endpoint", endpoint + (f": {design.outcome}" if design.outcome else "")),
        "better": ("Better is", design.better),
        "sided": ("Tests are", "two-sided" if design.sided == 2 else "one-sided"),
        "test": ("Test", design.method.title),
        "control": ("Control", ", then ".join(state.controls)),
        "controls": ("Control patients used", policy if design.has_outcomes else None),
        "procedure": ("Procedure", rule.entry.title),
        "alpha": ("Error rate (alpha)", f"{rule.alpha:g}"),
        "bound": ("Bound N", ", amended to ".join(f"{n:,}" if n else "none" for n in bounds)),
        "sequence": ("Sequence", sequence_name(rule.sequence)),
        **{name: (name, _number(getattr(rule, name))) for name in PARAMETER_HELP},
        "arm_size": ("Largest arm planned", _number(design.arm_size)),
        "control_size": ("Largest control planned", _number(design.control_size)),
    }
    return [
        (label, value, "chosen" if name in design.chosen else "default")
        for name, (label, value) in rows.items()
        if value is not None
    ]


def _number(value: float | None) -> str | None:
    return None if value is None else f"{value:.12g}"
