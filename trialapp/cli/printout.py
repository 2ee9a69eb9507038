"""How ``analyse`` and ``import`` print decisions and looks."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from trialapp import figures, spreadsheet
from trialapp.cli import output
from trialapp.endpoints import Group
from trialapp.importing import file_decisions
from trialapp.online import Rule
from trialapp.online.guarantee import Guarantee
from trialapp.readers import Rows, Suspicion
from trialapp.trial import Arm, EndedArm, State, decision_rows, guarantees, levels
from trialapp.wording import monitoring, results, sentences, sequential, verdicts

_WAITS = (
    "An arm that is not shown yet waits for later discoveries. Its level is the last that it "
    "faced. Rejected at is the number of arms that had ended when it became a discovery."
)
_CLOSED = "This is closed. Of an arm that goes on, the steering committee may learn only that."


@dataclass(frozen=True, kw_only=True)
class Printout:
    """``rows`` have the `columns` of ``state``; ``lines`` are the same for a reader, under
    ``header``. Read one, once. A reader also gets the ``remarks``, and JSON has ``more`` fields."""

    state: State
    rule: Rule
    rows: Iterable[Sequence[Any]]
    header: Sequence[str]
    lines: Iterable[Sequence[str]]
    next_level: float | None
    guarantee: Guarantee
    futility: str
    warnings: list[str]
    left_out: Sequence[str] = ()  # of the controls, which only ``lines`` show
    remarks: Sequence[str] = ()
    more: Mapping[str, Any] = field(default_factory=dict)


def columns(state: State) -> list[str]:
    """Those of ``decisions()``. With looks, a supplied estimate has its own from the first."""
    further = decision_rows.look_columns(state) if state.design.looks else []
    return list(dict.fromkeys((*decision_rows.columns(state), *further)))


def header(state: State) -> tuple[str, ...]:
    data = "Its patients", "Its controls", f"{results.effect_heading(state)} (95% CI)"
    names = results.Line("Order", "Arm", *data, "P-value", "Level", "Recommendation")
    return (*names.cells(state), *["Rejected at"] * state.rule.entry.waits)


def of_trial(
    state: State, arms: Sequence[Arm], warnings: list[str], told: Sequence[Suspicion]
) -> Printout:
    """Each arm's latest analysis, as things stand."""
    ended = [arm for arm in arms if isinstance(arm, EndedArm)]
    partial = (arm.analysis for arm in arms if arm.analysis.control_left_out)
    found = Printout(
        state=state,
        rule=state.rule,
        rows=(_row(state, arm) for arm in arms),
        header=header(state),
        lines=(_line(state, arm) for arm in ended),
        next_level=levels.next_level(state),
        guarantee=guarantees.trial_guarantee(state),
        futility=verdicts.futility(state, ended),
        warnings=[*warnings, *file_decisions.decision_warnings(arms, told)],
        left_out=[f"{found.arm}: {sentences.controls_used(found)}" for found in partial],
        remarks=[f"{arm.name}: {sequential.wait(state, arm)}" for arm in ended if arm.waits],
    )
    return _of_meeting(found, arms) if state.design.looks and arms else found


def _row(state: State, arm: Arm) -> list[Any]:
    if isinstance(arm, EndedArm):
        names, values = decision_rows.columns(state), decision_rows.rows(state, [arm])[0]
    else:
        names = decision_rows.result_columns(state.endpoint)
        values = decision_rows.result_row(state.endpoint, arm)
    further = columns(state)[len(names) :] if state.design.looks else []
    return [*values, *(getattr(arm.analysis, name, None) for name in further)]


def _line(state: State, arm: EndedArm) -> tuple[str, ...]:
    cells = _in_full(state, results.line(state, arm), arm).cells(state)
    return (*cells, *[str(arm.rejected_at or "")] * state.rule.entry.waits)


def _in_full(state: State, line: Any, arm: Arm) -> Any:
    """With the digits and the counts that a statistician checks."""

    def counted(group: Group | None, counts: dict[str, int | None]) -> str:
        data = results.group(state.endpoint, group)
        return "; ".join([data, *(f"{count:,} {what}" for what, count in counts.items() if count)])

    found = arm.analysis
    others = {"missing": found.control_missing, "left out": found.control_left_out}
    p, level = results.p_and_level_in_full(found.p_value, found.level, below=found.p_below)
    return line._replace(
        data=counted(found.group, {"missing": found.missing}),
        control_data=counted(found.control_group, others),
        p_value=p if found.tested else line.p_value,
        level=level,
    )


def _of_meeting(found: Printout, arms: Sequence[Arm]) -> Printout:
    """With the monitors' table, less its empty columns, and what follows for each arm."""
    state = found.state
    effect = monitoring.effect_heading(state, [arm.analysis for arm in arms])
    names = monitoring.HEADER._replace(effect=effect)
    lines = [_in_full(state, monitoring.line(state, arm.analysis), arm) for arm in arms]
    used = [at for at in range(len(names)) if any(line[at] for line in lines)]
    said = [
        f"{arm.name}: {(verdicts.why if arm.ending else monitoring.advice)(state, arm)}"
        for arm in arms
    ]
    return replace(
        found,
        header=[names[at] for at in used],
        lines=[[line[at] for at in used] for line in lines],
        remarks=said + [_CLOSED] * any(not arm.ending for arm in arms),
    )


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        output.tell(f"Note: {note}")


def show(printout: Printout, form: str, rows: Rows) -> None:
    """Print the decisions as a table, CSV or JSON, and the warnings on standard error."""
    output.warn(printout.warnings)
    names = columns(printout.state)
    if form != "table":
        tell_notes(printout.left_out)
    if form == "json":
        _print_json(printout, names, rows)
    elif form == "csv":
        for text in spreadsheet.csv_blocks(names, printout.rows):
            output.csv(text)
    else:
        _print_table(printout)


def _print_json(printout: Printout, names: list[str], rows: Rows) -> None:
    rule = printout.rule
    design: dict[str, Any] = {"procedure": rule.procedure, "alpha": rule.alpha, "bound": rule.bound}
    if rule.amendments:
        design["amendments"] = [[step.after, step.bound] for step in rule.amendments]
    if rule.entry.waits:
        design["deadline"] = rule.deadline
    if looks := printout.state.design.interims:
        design |= {"looks": looks.fractions, "spending": looks.spending, "futility": looks.futility}
    rest = {
        **printout.more,
        "next_level": printout.next_level,
        "warnings": printout.warnings,
        "guarantee": {"standing": printout.guarantee.standing, "text": printout.guarantee.text},
        "rows": rows._asdict(),
    }
    dump = partial(json.dumps, allow_nan=False)
    print(f'{{"design": {dump(design)}, "decisions": [', end="")
    for at, block in enumerate(spreadsheet.blocks(printout.rows)):
        decisions = [dict(zip(names, row, strict=True)) for row in block]
        print(", " * bool(at), dump(decisions)[1:-1], sep="", end="")
    print(f"], {dump(rest)[1:]}")


def _print_table(printout: Printout) -> None:
    state, design, rule = printout.state, printout.state.design, printout.rule
    bound = "unbounded" if rule.bound is None else f"N = {rule.bound:,}"
    steps = "".join(f", then {step.bound:,} after test {step.after:,}" for step in rule.amendments)
    print(f"{rule.entry.title}, alpha = {rule.alpha:g}, {bound}{steps}.")
    if settings := sequential.design_rows(design).values():
        print(" ".join(f"{label}: {value}." for label, value in settings))
    test = f" Test: {sentences.test(design)}." if design.has_outcomes else ""
    print(f"{sentences.hypothesis(design)}{test}\n")
    output.table(printout.header, printout.lines)
    if printout.remarks:
        print("", *printout.remarks, sep="\n")
    if printout.next_level is None:
        print("\nAll the slots are used, so there is no next level.")
    else:
        whose = "arm's level, for all its looks together," if design.looks else "level"
        least = "at least " * rule.entry.waits
        print(f"\nThe next {whose} is {least}{figures.probability(printout.next_level)}.")
    if rule.entry.waits and not design.looks:
        print(_WAITS)
    if note := results.effects_note(state):
        print(note)
    if printout.futility:
        print(printout.futility)
    print(f"{printout.guarantee.label}. {printout.guarantee.text}")
