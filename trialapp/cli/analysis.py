"""A file's decisions, and how ``analyse`` and ``import`` print them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from trialapp import figures, spreadsheet
from trialapp.cli import output
from trialapp.cli.design_flags import DesignFlags
from trialapp.endpoints.method import SUPPLIED
from trialapp.errors import TrialError
from trialapp.importing import file_decisions, mismatches
from trialapp.importing.contents import contents_of
from trialapp.importing.steps import enter, new_trial
from trialapp.online.rule import Rule
from trialapp.readers.fields import Fields
from trialapp.readers.roles import P_VALUES
from trialapp.readers.shapes.stream import stream_of
from trialapp.trial import decision_rows, levels
from trialapp.trial.ledger.design import Design, make_design
from trialapp.trial.ledger.events import Decision
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import deciding
from trialapp.wording import results, sentences

_VERDICT = ("P-value", "Level", "Recommendation")


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """``rows`` have the columns of `results.columns`; ``lines`` are the same for a reader."""

    design: Design
    rule: Rule
    rows: Iterable[Sequence[Any]]
    header: Sequence[str]
    lines: Iterable[Sequence[str]]
    next_level: float | None
    warnings: list[str]
    left_out: Sequence[str] = ()  # of the controls, which only ``lines`` show


def analyse(fields: Fields, flags: DesignFlags) -> Analysis:
    """Outcomes are decided on a draft, by a trial's rules; p-values alone need no ledger."""
    if fields.layout.shape == P_VALUES:
        return _of_stream(fields, flags)
    contents = contents_of(fields)
    flags.require_direction()
    if not contents.arms:
        raise TrialError(f"{contents.name} has only the control, and no arm to test.")
    draft = new_trial("Analysis", contents, flags.settings(outcomes=True)[0])
    entered = enter(draft, contents)
    decisions = file_decisions.decide_all(
        draft, entered.arms, amendments=flags.amendments(), reason="Given with --amend."
    )
    warnings = [*contents.warnings, *draft.state.design.warnings, *entered.warnings]
    return of_trial(draft.state, decisions, warnings)


def of_trial(state: State, decisions: Sequence[Decision], warnings: list[str]) -> Analysis:
    design = state.design
    data = ("Its patients", "Its controls", "Difference (95% CI)") if design.has_outcomes else ()

    def line(decision: Decision) -> list[str]:
        left_out = f"; {decision.control_left_out:,} left out" if decision.control_left_out else ""
        controls = results.group(decision.control_group) + left_out
        shown = [results.group(decision.group), controls, results.difference(decision)][: len(data)]
        verdict = (*results.decision_figures(decision), decision.recommendation)
        return [str(decision.order), decision.arm, *shown, *verdict]

    names = decision_rows.columns(design)
    return Analysis(
        design=design,
        rule=state.rule,
        rows=([getattr(decision, name) for name in names] for decision in decisions),
        header=("Order", "Arm", *data, *_VERDICT),
        lines=map(line, decisions),
        next_level=levels.next_level(state),
        warnings=[*warnings, *file_decisions.decision_warnings(decisions)],
        left_out=[
            f"{d.arm}: {sentences.controls_used(d)}" for d in decisions if d.control_left_out
        ],
    )


def _of_stream(fields: Fields, flags: DesignFlags) -> Analysis:
    stream = stream_of(fields)
    settings, idle = flags.settings(outcomes=False)
    design = make_design(**settings, endpoint=SUPPLIED)
    steps = file_decisions.batches_of(stream, design.rule)
    rule = file_decisions.amended(design.rule, flags.amendments(), len(stream.labels), steps)
    result, warnings = file_decisions.decide_stream(stream, rule)
    warnings += mismatches.of_sides(design, fields.reading)
    verdicts = [deciding.recommend(design, rejected, None) for rejected in (False, True)]
    columns = (result.p_values, result.levels, result.rejected)
    tests = enumerate(zip(stream.labels, *(column.tolist() for column in columns), strict=True), 1)
    rows = [(i, arm, p, level, met, verdicts[met]) for i, (arm, p, level, met) in tests]
    return Analysis(
        design=design,
        rule=rule,
        rows=rows,
        header=("Order", "Arm", *_VERDICT),
        lines=(
            (str(i), arm, *results.p_and_level(p, level, below=stream.below[i - 1]), verdict)
            for i, arm, p, level, _, verdict in rows
        ),
        next_level=result.next_level,
        warnings=[*stream.warnings, *design.warnings, *idle, *warnings],
    )


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        output.tell(f"Note: {note}")


def show(analysis: Analysis, form: str) -> None:
    """Print the decisions as a table, CSV or JSON, and the warnings on standard error."""
    output.warn(analysis.warnings)
    names = decision_rows.columns(analysis.design)
    if form != "table":
        tell_notes(analysis.left_out)
    if form == "json":
        print(json.dumps(_document(analysis, names), allow_nan=False))
    elif form == "csv":
        output.csv(spreadsheet.csv_text(names, analysis.rows))
    else:
        _print_table(analysis)


def _document(analysis: Analysis, names: list[str]) -> dict[str, Any]:
    rule = analysis.rule
    design: dict[str, Any] = {"procedure": rule.procedure, "alpha": rule.alpha, "bound": rule.bound}
    if rule.amendments:
        design["amendments"] = [[step.after, step.bound] for step in rule.amendments]
    return {
        "design": design,
        "decisions": [dict(zip(names, row, strict=True)) for row in analysis.rows],
        "next_level": analysis.next_level,
        "warnings": analysis.warnings,
    }


def _print_table(analysis: Analysis) -> None:
    design, rule = analysis.design, analysis.rule
    bound = "unbounded" if rule.bound is None else f"N = {rule.bound:,}"
    steps = "".join(f", then {step.bound:,} after test {step.after:,}" for step in rule.amendments)
    print(f"{rule.entry.title}, alpha = {rule.alpha:g}, {bound}{steps}.")
    test = f" Test: {design.method.title}." if design.has_outcomes else ""
    print(f"{sentences.hypothesis(design)}{test}\n")
    output.table(analysis.header, analysis.lines)
    if analysis.next_level is None:
        print("\nAll the slots are used, so there is no next level.")
    else:
        print(f"\nThe next level is {figures.probability(analysis.next_level)}.")
    if design.has_outcomes:
        print(f"{sentences.difference_title(design)}. {sentences.INTERVALS}")
    print(sentences.FUTILITY)
