"""A file's decisions, and how ``analyse`` and ``import`` print them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

from trialapp import figures, spreadsheet
from trialapp.cli import output
from trialapp.cli.design_flags import DesignFlags
from trialapp.endpoints import NO_OUTCOMES, SUPPLIED, Effect
from trialapp.errors import TrialError
from trialapp.importing import file_decisions, mismatches
from trialapp.importing.contents import contents_of
from trialapp.importing.steps import enter, new_trial
from trialapp.online import Rule
from trialapp.online.guarantee import Guarantee, guarantee
from trialapp.readers import Fields, Rows, Stream, Suspicion, stream_of
from trialapp.readers.roles import P_VALUES
from trialapp.readers.suspicion import refuse
from trialapp.trial import Design, Draft, EndedArm, State, decision_rows, guarantees, levels
from trialapp.trial.analysing import Result, check_direction, recommend
from trialapp.trial.ledger.analyses import Direction
from trialapp.wording import results, sentences, verdicts


@dataclass(frozen=True, kw_only=True)
class Printout:
    """``rows`` have the `decision_rows.columns` of ``state``; ``lines`` the same for a reader. Read
    one, once."""

    state: State
    rule: Rule
    rows: Iterable[Sequence[Any]]
    lines: Iterable[Sequence[str]]
    next_level: float | None
    guarantee: Guarantee
    futility: str
    warnings: list[str]
    left_out: Sequence[str] = ()  # of the controls, which only ``lines`` show


def analyse(fields: Fields, flags: DesignFlags) -> Printout:
    """Outcomes are decided on a draft, by a trial's rules; p-values alone need no ledger."""
    if fields.layout.shape == P_VALUES:
        return _of_stream(fields, flags)
    contents = contents_of(fields)
    refuse(contents.suspicions, deciding=False)
    flags.require_direction(contents.endpoint)
    if not contents.arms:
        raise TrialError(f"{contents.name} has only the control, and no arm to test.")
    settings, idle = flags.settings(outcomes=contents.endpoint.has_outcomes)
    draft = new_trial("Analysis", contents, settings)
    entered = enter(draft, contents)
    file_decisions.decide_all(
        draft, entered.arms, amendments=flags.amendments(), reason="Given with --amend."
    )
    warnings = [*map(str, contents.suspicions), *contents.warnings, *draft.state.design.warnings]
    ended = draft.state.ended
    return of_trial(draft.state, ended, [*warnings, *idle, *entered.warnings], contents.suspicions)


@contextmanager
def suspecting(suspicions: list[Suspicion]) -> Iterator[None]:
    """A refusal comes with the suspicions raised so far, since one of them may be its cause."""
    try:
        yield
    except TrialError as error:
        output.warn(text for text in map(str, suspicions) if text not in str(error))
        raise


def of_trial(
    state: State, ended: Sequence[EndedArm], warnings: list[str], told: Sequence[Suspicion]
) -> Printout:
    def line(arm: EndedArm) -> results.Line:
        cells, found = results.line(state, arm), arm.analysis
        own = _with_counts(cells.data, missing=found.missing)
        counts = {"missing": found.control_missing, "left out": found.control_left_out}
        return cells._replace(data=own, control_data=_with_counts(cells.control_data, **counts))

    partial = (arm.analysis for arm in ended if arm.analysis.control_left_out)
    return Printout(
        state=state,
        rule=state.rule,
        rows=decision_rows.rows(state, ended),
        lines=(line(arm).cells(state) for arm in ended),
        next_level=levels.next_level(state),
        guarantee=guarantees.trial_guarantee(state),
        futility=verdicts.futility(state, ended),
        warnings=[*warnings, *file_decisions.decision_warnings(ended, told)],
        left_out=[f"{found.arm}: {sentences.controls_used(found)}" for found in partial],
    )


def _with_counts(data: str, **counts: int | None) -> str:
    return "; ".join([data, *(f"{count:,} {what}" for what, count in counts.items() if count)])


def _of_stream(fields: Fields, flags: DesignFlags) -> Printout:
    stream = stream_of(fields)
    settings, idle = flags.settings(outcomes=False)
    empty = Draft.create("Analysis", **settings, endpoint=NO_OUTCOMES.name).state
    design, setting = empty.design, guarantees.setting(empty)
    steps = file_decisions.batches_of(stream, design.rule)
    rule = file_decisions.amended(design.rule, flags.amendments(), len(stream.labels), steps)
    result, warnings = file_decisions.decide_stream(stream, rule)
    warnings += mismatches.of_sides(design, fields.reading)
    met = result.rejected.tolist()
    said = _recommendations(design, stream, met)
    # Millions of rows are made only as they are printed.
    p, found = (map(float, x) for x in (result.p_values, result.levels))
    tests = zip(stream.labels, p, found, met, said, strict=True)
    rows = ((order, *test, False, False) for order, test in enumerate(tests, 1))
    return Printout(
        state=empty,
        rule=rule,
        rows=rows,
        lines=(
            (str(i), arm, *results.p_and_level(p, level, below=stream.below[i - 1]), verdict)
            for i, arm, p, level, _, verdict, *_ in rows
        ),
        next_level=result.next_level,
        guarantee=guarantee(rule, replace(setting, lags_cover=stream.lags is not None)),
        futility="" if all(met) else verdicts.futility_means(design),
        warnings=[
            *map(str, stream.suspicions),
            *stream.warnings,
            *design.warnings,
            *idle,
            *warnings,
        ],
    )


def _recommendations(design: Design, stream: Stream, rejected: list[bool]) -> list[str]:
    method, ways = design.method, stream.directions or [None] * len(rejected)
    bare = Result(SUPPLIED, 0, Effect(), method.scale, method.null)
    results = {way: bare._replace(direction=way) for way in (None, *get_args(Direction))}
    for label, p, way, met in zip(stream.labels, stream.p_values, ways, rejected, strict=True):
        if met and way:
            check_direction(method, results[way]._replace(p_value=p), label)
    said = {(w, met): recommend(results[w], met) for w in results for met in (False, True)}
    return [said[test] for test in zip(ways, rejected, strict=True)]


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        output.tell(f"Note: {note}")


def show(printout: Printout, form: str, rows: Rows) -> None:
    """Print the decisions as a table, CSV or JSON, and the warnings on standard error."""
    output.warn(printout.warnings)
    names = decision_rows.columns(printout.state)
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
    rest = {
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
    test = f" Test: {sentences.test(design)}." if design.has_outcomes else ""
    print(f"{sentences.hypothesis(design)}{test}\n")
    data = "Its patients", "Its controls", f"{results.effect_heading(state)} (95% CI)"
    header = results.Line("Order", "Arm", *data, "P-value", "Level", "Recommendation")
    output.table(header.cells(state), printout.lines)
    if printout.next_level is None:
        print("\nAll the slots are used, so there is no next level.")
    else:
        print(f"\nThe next level is {figures.probability(printout.next_level)}.")
    if note := results.effects_note(state):
        print(note)
    if printout.futility:
        print(printout.futility)
    print(f"{printout.guarantee.label}. {printout.guarantee.text}")
