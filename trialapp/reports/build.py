"""A report from a ledger: which part of it may be shown, and the sections in their order."""

from collections.abc import Sequence
from dataclasses import replace

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.reports.model import Report
from trialapp.reports.sections import (
    alternatives,
    appendix,
    charts,
    decisions,
    departures,
    design,
    methods,
    record,
    summary,
)
from trialapp.reports.writers import r_rows
from trialapp.store.handle import Trial
from trialapp.trial import State, fold
from trialapp.trial.ledger.blinding import blind


def report_state(trial: Trial, *, as_of: int | None = None, closed: bool = False) -> State:
    """What a report may hold: the trial now, or just after ``as_of`` arms had ended."""
    if closed and not trial.unblinded:
        raise TrialError(
            "A closed report holds blinded outcomes. Only a statistician or a monitor can make it."
        )
    state = trial.state if closed else trial.open_state
    if as_of is None:
        return state
    earlier = state.as_of(as_of)
    # What is blinded now was blinded then, but arms decided since were running then. So the open
    # state is blinded afresh once cut, which gives every reader the report made on that day.
    return earlier if closed else blind(fold(earlier.records, earlier.name))


def with_rows(report: Report, trial: Trial) -> Report:
    """For the R check, which refits a model on patients' rows only for a statistician."""
    if not r_rows.needs_patients(report.state):
        return report
    if trial.can_edit:
        return replace(report, with_rows=trial.state)
    return replace(report, no_rows=True)


def build(state: State, what_ifs: Sequence[str] = ()) -> Report:
    """The report on a state, closed unless the state is blinded, with these saved what-ifs."""
    departed = departures.listed(state)
    sections = [
        summary.section(state, len(departed)),
        design.section(state),
        decisions.section(state),
        charts.section(state),
        alternatives.section(state),
        departures.section(state, departed),
        methods.section(state),
        record.section(state),
    ]
    numbered = [replace(part, title=f"{i}. {part.title}") for i, part in enumerate(sections, 1)]
    return Report(
        state=state,
        subtitle=_subtitle(state),
        sections=numbered + appendix.sections(state, what_ifs),
    )


def _subtitle(state: State) -> str:
    when = figures.moment(state.records[-1].at)
    if not state.ended:
        kind = "Interim" if state.slots else "Design"
        return f"{kind} report, before any decision. The ledger as it stood at {when}."
    return (
        f"Decision report, up to decision {len(state.ended):,}. The ledger as it stood at {when}."
    )
