"""A file's decisions, for ``analyse``."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, get_args

from trialapp.cli import output
from trialapp.cli.design_flags import DesignFlags
from trialapp.cli.printout import Printout, header, of_trial
from trialapp.endpoints import NO_OUTCOMES, SUPPLIED, Effect
from trialapp.errors import TrialError
from trialapp.importing import file_decisions, mismatches
from trialapp.importing.contents import contents_of
from trialapp.importing.steps import enter, new_trial
from trialapp.online.guarantee import guarantee
from trialapp.online.result import still_waiting
from trialapp.readers import Fields, Stream, Suspicion, stream_of
from trialapp.readers.roles import P_VALUES
from trialapp.readers.suspicion import refuse
from trialapp.trial import Design, Draft, guarantees
from trialapp.trial.analysing import Result, check_direction, recommend
from trialapp.trial.ledger.analyses import WAITING, Direction
from trialapp.wording import results, verdicts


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
    said = _recommendations(design, stream, met, still_waiting(result).tolist())
    # Millions of rows are made only as they are printed.
    p, found = (map(float, x) for x in (result.p_values, result.levels))
    unmarked = ([False] * len(met),) * 2
    when = [result.rejected_at] if rule.entry.waits else []
    rows = zip(
        range(1, len(met) + 1), stream.labels, p, found, met, said, *unmarked, *when, strict=True
    )

    def line(row: tuple[Any, ...]) -> tuple[str, ...]:
        order, arm, p, level, _, verdict, _, _, *when = row
        figures = results.p_and_level_in_full(p, level, below=stream.below[order - 1])
        return str(order), arm, *figures, verdict, *(str(at or "") for at in when)

    return Printout(
        state=empty,
        rule=rule,
        rows=rows,
        header=header(empty),
        lines=map(line, rows),
        next_level=result.next_level,
        guarantee=guarantee(rule, replace(setting, lags_cover=stream.lags is not None)),
        futility=verdicts.futility_means(design) if "stop for futility" in said else "",
        warnings=[
            *map(str, stream.suspicions),
            *stream.warnings,
            *design.warnings,
            *idle,
            *warnings,
        ],
    )


def _recommendations(
    design: Design, stream: Stream, rejected: list[bool], waiting: list[bool]
) -> list[str]:
    method, ways = design.method, stream.directions or [None] * len(rejected)
    bare = Result(SUPPLIED, 0, Effect(), method.scale, method.null)
    results = {way: bare._replace(direction=way) for way in (None, *get_args(Direction))}
    tests = zip(stream.labels, stream.p_values, ways, rejected, waiting, strict=True)
    for label, p, way, met, waits in tests:
        if way and (met or waits):
            check_direction(method, results[way]._replace(p_value=p), label)
    said = {(w, met): recommend(results[w], met) for w in results for met in (False, True)}
    ends = zip(ways, rejected, waiting, strict=True)
    return [WAITING if waits else said[way, met] for way, met, waits in ends]
