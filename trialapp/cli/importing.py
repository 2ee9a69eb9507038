"""What ``trialapp import`` does with a table."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from trialapp.cli import analysis, output
from trialapp.cli.design_flags import KEYWORDS, DesignFlags
from trialapp.errors import TrialError
from trialapp.importing import carrying, changes, file_decisions, unanswered
from trialapp.importing.contents import Contents, read_contents
from trialapp.importing.steps import Entered, enter, new_trial
from trialapp.readers import Question, Reading, Table
from trialapp.readers.formats.opening import open_table
from trialapp.readers.suspicion import refuse
from trialapp.store.store import Store
from trialapp.trial import Draft, State, make_design
from trialapp.wording import alerts, sentences


@dataclass(frozen=True)
class Import:
    flags: DesignFlags
    reading: Reading
    mode: str | None
    reason: str | None
    afresh: bool
    decide: bool

    def run(self, store: Store, name: str, data: bytes, file: str) -> None:
        trial = store.get(name) if store.has(name) else None
        state = trial.state if trial else None
        table, reading = self._open(data, file, None if self.afresh else state)
        contents = read_contents(table, reading, state)
        refuse(contents.suspicions, deciding=self.decide)
        outcomes = state.design.has_outcomes if state else contents.endpoint.has_outcomes
        settings, idle = self.flags.settings(outcomes=outcomes)
        if trial and not (outcomes or contents.has_estimates):
            settings.pop("better", None)  # p-values alone have no use for it

        def steps(draft: Draft) -> tuple[State, Entered, State]:
            before = draft.state
            _check_design(before, settings)
            return before, self._take_steps(draft, contents), draft.state

        with analysis.suspecting(contents.suspicions):
            if trial:
                before, entered, after = trial.atomically(steps)
            else:
                if outcomes or contents.has_estimates:
                    self.flags.require_direction(contents.endpoint)
                draft = new_trial(name, contents, settings)
                before, entered, after = steps(draft)
                store.add(draft)
                idle += after.design.warnings
                print(f"Created the trial {after.name}.")
        notes, carried = carrying.told(self.reading, reading)
        notes += filter(None, [changes.stored_rows(before, after), alerts.advice_on_time(after)])
        analysis.tell_notes([*contents.notes, *notes, sentences.rows(*contents.rows)])
        output.warn(map(str, contents.suspicions))
        output.warn([*contents.warnings, *carried, *idle, *entered.warnings])
        self._report(contents, before, entered, after)

    def _open(self, data: bytes, file: str, state: State | None) -> tuple[Table, Reading]:
        """The table, and the user's choices with those that the trial remembers."""
        reading = self.reading
        try:
            table = open_table(data, file, reading)
        except Question as question:
            if reading.table or not (answer := carrying.table_before(state, question)):
                raise
            table = open_table(data, file, replace(reading, table=answer))
        return table, carrying.carry_over(state, table, reading) if state else reading

    def _take_steps(self, draft: Draft, contents: Contents) -> Entered:
        entered = enter(draft, contents, self.mode, self.reason)
        arms, early = file_decisions.due(
            draft.state, entered.arms if self.decide else [], date.today()
        )
        done = len(draft.state.ended)
        file_decisions.decide_all(
            draft,
            arms,
            keep_order=bool(self.reading.order),
            amendments=self.flags.amendments(),
            reason=self.reason,
        )
        unanswered.refuse_grave(draft.state, draft.state.ended[done:])
        return replace(entered, warnings=[*entered.warnings, *early])

    def _report(self, contents: Contents, before: State, entered: Entered, after: State) -> None:
        if entered.unchanged:
            print(entered.unchanged)
        else:
            print(f"Imported {contents.name} into {after.name}.\n")
            output.table(
                changes.HEADER, changes.rows(before, after, contents.controls, entered.arms)
            )
        if after.rule != before.rule:
            print(f"N is now {after.rule.current_bound:,}.")
        output.warn(alerts.of_step(before, after))
        if ended := after.ended[len(before.ended) :]:
            print()
            analysis.show(
                analysis.of_trial(after, ended, [], contents.suspicions), "table", contents.rows
            )
        elif not self.decide:
            output.warn(changes.unrecorded(after, contents))


def _check_design(state: State, settings: dict[str, Any]) -> None:
    """Refuse flags that contradict a stored design."""
    design = state.design
    for name, value in settings.items():
        held = getattr(design, name)
        if value == held or (name == "bound" and value == state.rule.current_bound):
            continue
        try:
            if getattr(make_design(**design.settings | {name: value}), name) == held:
                continue  # another spelling, or a setting that this design does not use
        except TrialError:
            pass
        if name == "sequence":
            value, held = sentences.sequence_name(value), sentences.sequence_name(held)
        flag = next((own for own, keyword in KEYWORDS.items() if keyword == name), name)
        if isinstance(value, list):
            value, held = ", ".join(value), ", ".join(held) or None
        remedy = "Amend N with --amend" if name == "bound" and held else "Leave the flag out"
        raise TrialError(
            f"--{flag.replace('_', '-')} is {value}, but the trial {state.name!r} has {name} "
            f"{'unset' if held is None else held}. An import does not change a design. {remedy}."
        )
