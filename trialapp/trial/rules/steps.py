"""The steps that can be taken on a trial, the same for a stored one and for a draft in memory."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.trial import decision_rows, levels
from trialapp.trial.ledger.events import ArmsDecided, Decision, Event
from trialapp.trial.ledger.state import Entry, State
from trialapp.trial.rules import deciding, entering, setup

if TYPE_CHECKING:
    import pandas as pd

Command = Callable[[State], Event]


class Steps(ABC):
    """A step that is refused raises `TrialError` and changes nothing."""

    @property
    @abstractmethod
    def state(self) -> State:
        """The trial as it stands. Internal: its attributes may change between releases."""

    @abstractmethod
    def _run(self, command: Command) -> State:
        """Append the command's event, and return the state just after it."""

    @property
    def name(self) -> str:
        return self.state.name

    @property
    def next_level(self) -> float | None:
        """The level that the next arm will face; None once the bound is used up."""
        return levels.next_level(self.state)

    def decisions(self) -> "pd.DataFrame":
        """One row a decision, in the order of testing."""
        import pandas as pd

        state = self.state
        rows = [decision_rows.row(state.endpoint, arm) for arm in state.ended]
        return pd.DataFrame(rows, columns=decision_rows.columns(state.endpoint))

    def revise_design(self, *, reason: str | None = None, **settings: Any) -> None:
        """Change settings before the first decision; None restores a default.

        Once any outcome is entered it needs a reason.
        """
        self._run(lambda state: setup.revise_design(state, settings, reason))

    def amend_bound(self, bound: int | Sequence[float], *, reason: str | None = None) -> None:
        """Change N, for a reason. With a sequence of your own, give its new tail instead."""
        self._run(lambda state: setup.amend_bound(state, bound, reason))

    def register_arm(
        self,
        name: str,
        *,
        opened: date | None = None,
        closed: date | None = None,
        analysis: date | None = None,
        lag: int | None = None,
    ) -> None:
        """Add an arm, to be compared with the present control.

        ``opened`` and ``closed`` choose its concurrent controls, and the planned ``analysis`` date
        its place in the order. ``lag`` overrides the one that ADDIS-spending takes from the dates.
        """
        schedule = setup.make_schedule(opened, closed, analysis)
        self._run(lambda state: setup.register_arm(state, name, schedule, lag))

    def reschedule_arm(self, arm: str, *, reason: str | None = None, **dates: date | None) -> None:
        """Change a running arm's ``opened``, ``closed`` or ``analysis`` date; None removes one.

        Once any outcome is entered it needs a reason.
        """

        def command(state: State) -> Event:
            kept = dict(state.arm(arm).schedule)
            for name in dates:
                checks.choice("The date to change", name, kept)
            schedule = setup.make_schedule(**{**kept, **dates})
            return setup.reschedule_arm(state, arm, schedule, reason)

        self._run(command)

    def withdraw_arm(self, arm: str, *, reason: str | None = None) -> None:
        """Take out an arm that has no outcomes, for a reason. It uses no slot."""
        self._run(lambda state: setup.withdraw_arm(state, arm, reason))

    def change_control(
        self, control: str, *, reason: str | None = None, since: date | None = None
    ) -> None:
        """Compare arms registered from now on with a new treatment or a graduated arm."""
        self._run(lambda state: setup.change_control(state, control, since, reason))

    def record_outcomes(
        self,
        arm: str,
        *,
        n: int,
        enrolled: date | None = None,
        missing: int = 0,
        **outcomes: float | None,
    ) -> Entry:
        """Add ``n`` patients to an arm or a control. ``missing`` more had no outcome."""
        return self._record(
            arm, {"n": n, "enrolled": enrolled, **outcomes}, missing, comparator=False
        )

    def record_comparator(
        self, arm: str, *, n: int, enrolled: date | None = None, **outcomes: float | None
    ) -> Entry:
        """Add patients to an arm's own comparator, which its test uses in place of the control."""
        return self._record(arm, {"n": n, "enrolled": enrolled, **outcomes}, 0, comparator=True)

    def correct_outcomes(
        self,
        entry: Entry | int,
        *,
        n: int,
        enrolled: date | None = None,
        missing: int | None = None,
        reason: str | None = None,
        **outcomes: float | None,
    ) -> Entry:
        """Supersede an entry, or the one with that id, for a reason. Both stay in the ledger.

        It keeps its date and its count of missing outcomes unless new ones are given.
        """

        def command(state: State) -> Event:
            old = entering.current_entry(state, entry)
            days = {cohort.enrolled for cohort in old.cohorts}
            if enrolled is None and len(days) > 1:
                raise TrialError(
                    f"Entry {old.id} holds patients of {len(days):,} enrolment dates, which one "
                    "total would lose. Import the corrected file as a replacement."
                )
            day = next(iter(days), None) if enrolled is None else enrolled
            new = state.endpoint.cohort({"n": n, "enrolled": day, **outcomes})
            return entering.correct(state, old, [new], missing=missing, reason=reason)

        return _last_entry(self._run(command))

    def strike_outcomes(self, entry: Entry | int, *, reason: str | None = None) -> None:
        """Correct an entry to nothing, as for one made twice or under the wrong arm."""
        self._run(
            lambda state: entering.correct(
                state, entering.current_entry(state, entry), [], missing=0, reason=reason
            )
        )

    def supply_p_value(
        self,
        arm: str,
        p_value: float | str,
        *,
        source: str | None = None,
        reason: str | None = None,
    ) -> None:
        """Give an arm your own p-value, such as 0.003 or "<0.001", and say where it is from.

        It must have the trial's sidedness. Replacing one needs a reason.
        """
        self._run(lambda state: entering.supply_p_value(state, arm, p_value, source, reason))

    def decide(self, arm: str, *, reason: str | None = None) -> Decision:
        """Test an arm, for good. One that is not next in the planned order needs a reason."""
        return self.decide_batch([arm], reason=reason)[0]

    def decide_batch(
        self, arms: Sequence[str], *, name: str | None = None, reason: str | None = None
    ) -> list[Decision]:
        """Test arms together under LOND, as one step with a ``name``."""
        if isinstance(arms, str) or not isinstance(arms, Sequence):
            raise checks.refusal("arms", arms, "a list of arms' names")
        state = self._run(lambda state: deciding.decide(state, arms, batch=name, reason=reason))
        event = state.records[-1].event
        assert isinstance(event, ArmsDecided)
        return list(event.decisions)

    def add_note(self, text: str, *, arm: str | None = None) -> None:
        """Note what the committee resolved, on an arm or on the trial. Every reader sees it."""
        self._run(lambda state: setup.add_note(state, text, arm))

    def _record(self, arm: str, values: dict[str, Any], missing: int, comparator: bool) -> Entry:
        def command(state: State) -> Event:
            cohort = state.endpoint.cohort(values)
            return entering.record(state, arm, [cohort], missing=missing, comparator=comparator)

        return _last_entry(self._run(command))


def _last_entry(state: State) -> Entry:
    return state.entries[state.records[-1].position]
