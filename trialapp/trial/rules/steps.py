"""The steps that can be taken on a trial, the same for a stored one and for a draft in memory."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from trialapp import checks
from trialapp.online.guarantee import Guarantee
from trialapp.trial import decision_rows, guarantees, levels
from trialapp.trial.ledger.arms import Entry
from trialapp.trial.ledger.events import ArmsDecided, Decision, Event
from trialapp.trial.ledger.state import State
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
        """The level that the next arm will face, or None once the bound is used up.

        It is set by the earlier decisions alone. Under ADDIS-spending it is the lowest that the arm
        can face, until the arm's dates are registered.

        Examples
        --------
        LOND gives alpha / N before any discovery, and twice that after one.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> round(trial.next_level, 6)
        0.01
        >>> trial.register_arm("A")
        >>> trial.supply_p_value("A", 0.001, source="Cox model")
        >>> decision = trial.decide("A")
        >>> round(trial.next_level, 6)
        0.02
        """
        return levels.next_level(self.state)

    @property
    def guarantee(self) -> Guarantee:
        """What is known of this trial's error rate, given all that has happened in it.

        Its ``standing`` is "proved", "large-sample", "simulation" or "none", and its ``text`` gives
        the reasons. docs/methods.md says when each holds.

        Examples
        --------
        LOND's proof covers Fisher's test with a shared control only in large samples.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.guarantee.standing
        'large-sample'
        >>> trial.revise_design(procedure="bonferroni")
        >>> trial.guarantee.standing
        'proved'
        """
        return guarantees.trial_guarantee(self.state)

    def decisions(self) -> "pd.DataFrame":
        """The recorded decisions, in the order of testing.

        Returns
        -------
        pandas.DataFrame
            A row for each decided arm: ``order``, ``arm``, ``p_value``, ``level``, ``rejected``,
            ``recommendation``, ``harm_signal`` and ``overturned``. A trial with outcomes also has
            ``missing``, and ``n`` with ``events`` or with ``mean`` and ``sd``; the same with
            ``control_`` before them; and ``estimate``, ``ci_low`` and ``ci_high``. A later
            correction changes only ``overturned``, which says that it would give another result.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.supply_p_value("A", 0.004, source="Cox model")
        >>> decision = trial.decide("A")
        >>> trial.decisions()[["arm", "p_value", "level", "recommendation", "overturned"]]
          arm  p_value  level recommendation  overturned
        0   A    0.004   0.01       graduate       False
        """
        import pandas as pd

        state = self.state
        rows = [decision_rows.row(state, arm) for arm in state.ended]
        return pd.DataFrame(rows, columns=decision_rows.columns(state.endpoint))

    def revise_design(self, *, reason: str | None = None, **settings: Any) -> None:
        """Change the design. After the first decision only N can change, by `amend_bound`.

        Parameters
        ----------
        reason
            Needed once any outcome is entered. Reports print it, and mark the revision.
        **settings
            Keywords of `Store.create`. None restores a default, and the others stay as they are.
            The endpoint and the control's name are fixed once outcomes are entered, and ``better``
            and ``sided`` once a p-value is supplied.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.revise_design(alpha=0.05, bound=20)
        >>> round(trial.next_level, 6)
        0.0025
        """
        self._run(lambda state: setup.revise_design(state, settings, reason))

    def amend_bound(self, bound: int | Sequence[float], *, reason: str | None = None) -> None:
        """Change N, sharing what is left of the error budget among the new number of slots.

        No past level moves. It must come before test N, which uses the budget up, and the proofs
        assume that the new N was not chosen because of the results. Lowering it once a running arm
        has outcomes takes away the `guarantee`.

        Parameters
        ----------
        bound
            The new N. With a sequence of your own, its numbers from the next test on.
        reason
            Needed. Reports print it.

        Examples
        --------
        After one of ten tests, nine tenths of alpha = 0.1 is left for 18 slots.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.supply_p_value("A", 0.5, source="Cox model")
        >>> decision = trial.decide("A")
        >>> trial.amend_bound(19, reason="Second funding round")
        >>> round(trial.next_level, 6)
        0.005
        """
        self._run(lambda state: setup.amend_bound(state, bound, reason))

    def register_arm(
        self,
        name: str,
        *,
        opened: date | None = None,
        closed: date | None = None,
        analysis: date | None = None,
        lag: int | None = None,
        size: int | None = None,
    ) -> None:
        """Add an arm, to be compared with the present control. That needs no registering.

        Parameters
        ----------
        name
            It must differ from the other arms' and controls' by more than case or spacing.
        opened, closed
            Its first and last days of enrolment, which choose its concurrent controls. Without
            them, its own patients' first and last dates stand in.
        analysis
            The day of its planned analysis. Arms are tested in order of this, then as registered.
        lag
            For ADDIS-spending: how many of the tests just before it share its data. By default
            that follows from the dates.
        size
            Its planned number of patients with an outcome. Testing it on under 90% of them, or
            without a size before its dates, takes away the `guarantee`.

        Examples
        --------
        Only the controls who enrolled while the arm was open are used.

        >>> from datetime import date
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A", opened=date(2025, 1, 6), closed=date(2025, 9, 30))
        >>> entry = trial.record_outcomes("Control", n=40, events=9, enrolled=date(2024, 6, 1))
        >>> entry = trial.record_outcomes("Control", n=62, events=19, enrolled=date(2025, 3, 1))
        >>> entry = trial.record_outcomes("A", n=20, events=9)
        >>> trial.decide("A").control_n
        62
        """
        schedule = setup.make_schedule(opened, closed, analysis, size)
        self._run(lambda state: setup.register_arm(state, name, schedule, lag))

    def reschedule_arm(
        self, arm: str, *, reason: str | None = None, **plan: date | int | None
    ) -> None:
        """Change a running arm's dates or its planned size.

        Parameters
        ----------
        arm
            Its name.
        reason
            Needed once any outcome is entered, since dates choose the controls and the order.
        **plan
            ``opened``, ``closed``, ``analysis`` or ``size``, as in `register_arm`. None removes
            one, and those not given stay.

        Examples
        --------
        An arm with a date of analysis comes before those without.

        >>> from datetime import date
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.register_arm("B")
        >>> trial.reschedule_arm("B", analysis=date(2025, 10, 1))
        >>> trial.supply_p_value("B", 0.5, source="Cox model")
        >>> trial.decide("B").order
        1
        """

        def command(state: State) -> Event:
            kept = dict(state.arm(arm).schedule)
            for name in plan:
                checks.choice("The date to change", name, kept)
            schedule = setup.make_schedule(**{**kept, **plan})
            return setup.reschedule_arm(state, arm, schedule, reason)

        self._run(command)

    def rename_arm(self, arm: str, name: str, *, reason: str | None = None) -> None:
        """Give an arm or a control another name. The old one still finds it, in files too.

        Parameters
        ----------
        arm
            Its present name. It may be running, decided or withdrawn.
        name
            The new one, which no other arm or control has or had.
        reason
            Needed. Reports print it with both names.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("Asprin")
        >>> trial.rename_arm("Asprin", "Aspirin", reason="Misspelt")
        >>> trial.supply_p_value("Asprin", 0.5, source="Cox model")
        >>> trial.decide("Aspirin").arm
        'Aspirin'
        """
        self._run(lambda state: setup.rename_arm(state, arm, name, reason))

    def withdraw_arm(self, arm: str, *, reason: str | None = None) -> None:
        """Take out an arm that never had outcomes, for good. It uses no slot.

        An arm with outcomes leaves by `decide` or `stop_arm`, or dropping poor arms would be free.

        Parameters
        ----------
        arm
            Its name.
        reason
            Needed. Reports print it.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.withdraw_arm("A", reason="The sponsor left")
        >>> len(trial.decisions()), round(trial.next_level, 6)
        (0, 0.01)
        """
        self._run(lambda state: setup.withdraw_arm(state, arm, reason))

    def change_control(
        self, control: str, *, reason: str | None = None, since: date | None = None
    ) -> None:
        """Set the control of the arms registered from now on. Earlier arms keep theirs.

        Parameters
        ----------
        control
            A new treatment's name, or a graduated arm's. That serves only with the patients entered
            after its decision. Only Bonferroni and "lond-dep" then keep their `guarantee`.
        reason
            Needed. Reports print it.
        since
            The day of the change, for the timeline.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.change_control("Steroid", reason="A new standard of care")
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Steroid", n=62, events=19)
        >>> entry = trial.record_outcomes("A", n=20, events=9)
        >>> trial.decide("A").control_n
        62
        """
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
        """Add patients to an arm or a control. Entries add up, so give only new patients.

        Parameters
        ----------
        arm
            A running or a graduated arm's name, or a control's.
        n
            The number of patients with an outcome.
        enrolled
            The day on which they enrolled. Undated controls count for every arm.
        missing
            The number of further patients who had no outcome.
        **outcomes
            For a binomial endpoint, ``events``. For a normal one, ``mean`` and the sample ``sd``,
            which one patient does not need.

        Returns
        -------
        Entry
            For `correct_outcomes` and `strike_outcomes`. Its ``id`` is on the Audit screen.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=62, events=19)
        >>> entry = trial.record_outcomes("A", n=12, events=5)
        >>> entry = trial.record_outcomes("A", n=8, events=4, missing=1)
        >>> decision = trial.decide("A")
        >>> decision.events, decision.n
        (9, 20)
        """
        values = {"n": n, "enrolled": enrolled, **outcomes}
        return self._record(arm, values, missing, comparator=False)

    def record_comparator(
        self,
        arm: str,
        *,
        n: int,
        enrolled: date | None = None,
        missing: int = 0,
        **outcomes: float | None,
    ) -> Entry:
        """Add patients to an arm's own comparator, which its test uses in place of the control.

        Parameters
        ----------
        arm
            The name of the running arm that these patients are compared with.
        n, enrolled, missing, **outcomes
            As in `record_outcomes`.

        Returns
        -------
        Entry
            As from `record_outcomes`.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=62, events=19)
        >>> entry = trial.record_outcomes("A", n=20, events=9)
        >>> entry = trial.record_comparator("A", n=21, events=4)
        >>> trial.decide("A").control_n
        21
        """
        values = {"n": n, "enrolled": enrolled, **outcomes}
        return self._record(arm, values, missing, comparator=True)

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
        """Supersede an entry. Both stay in the ledger, and a decision that used the old one stands.

        Screens and reports then show what the corrected data would have given. If that is another
        result, `decisions` marks the arm as ``overturned``.

        Parameters
        ----------
        entry
            What `record_outcomes` returned, or its ``id``. It must not be superseded already, nor
            hold patients of several dates: for those, import the corrected file.
        n, **outcomes
            All the right figures, as in `record_outcomes`.
        enrolled, missing
            The entry keeps its own unless these are given.
        reason
            Needed. Reports print it.

        Returns
        -------
        Entry
            The one that takes its place.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> control = trial.record_outcomes("Control", n=62, events=19)
        >>> entry = trial.record_outcomes("A", n=20, events=9)
        >>> entry = trial.correct_outcomes(entry, n=20, events=10, reason="Late scan")
        >>> trial.decide("A").events
        10
        """

        def command(state: State) -> Event:
            old = entering.current_entry(state, entry)
            day = entering.sole_day(old) if enrolled is None else enrolled
            new = state.endpoint.cohort({"n": n, "enrolled": day, **outcomes})
            return entering.correct(state, old, [new], missing=missing, reason=reason)

        return _last_entry(self._run(command))

    def strike_outcomes(self, entry: Entry | int, *, reason: str | None = None) -> None:
        """Correct an entry to nothing, as for one made twice or under the wrong arm.

        Its arm still counts as having had outcomes, so it can be stopped but not withdrawn.

        Parameters
        ----------
        entry
            What `record_outcomes` returned, or its ``id``.
        reason
            Needed. Reports print it.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=62, events=19)
        >>> entry = trial.record_outcomes("A", n=20, events=9)
        >>> again = trial.record_outcomes("A", n=20, events=9)
        >>> trial.strike_outcomes(again, reason="Entered twice")
        >>> trial.decide("A").n
        20
        """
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
        direction: str | None = None,
        reason: str | None = None,
    ) -> None:
        """Give an arm your own p-value, which takes the place of the design's test.

        Parameters
        ----------
        arm
            Its name.
        p_value
            With the trial's sidedness. Text such as "<0.001" counts as that number where it meets
            the level; elsewhere `decide` asks for the exact value.
        source
            Needed: the model, and who ran it.
        direction
            "better" or "worse": how the arm did in that analysis. Without it the direction is
            taken from the crude totals, which can point the other way.
        reason
            Needed to replace an earlier p-value.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.supply_p_value("A", "<0.001", source="Cox model, adjusted for age")
        >>> trial.decide("A").p_value
        0.001
        """
        self._run(
            lambda state: entering.supply_p_value(state, arm, p_value, source, reason, direction)
        )

    def retract_p_value(self, arm: str, *, reason: str | None = None) -> None:
        """Take back a supplied p-value before the decision, so that the design's test is run.

        The arm still counts as having had outcomes, so it can be stopped but not withdrawn.

        Parameters
        ----------
        arm
            Its name.
        reason
            Needed. Reports print it once the arm has ended.

        Examples
        --------
        Fisher's test of 3/3 against 0/3 gives 1/20.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=3, events=0)
        >>> entry = trial.record_outcomes("A", n=3, events=3)
        >>> trial.supply_p_value("A", 0.001, source="Cox model")
        >>> trial.retract_p_value("A", reason="It was another arm's")
        >>> round(trial.decide("A").p_value, 6)
        0.05
        """
        self._run(lambda state: entering.retract_p_value(state, arm, reason))

    def decide(self, arm: str, *, reason: str | None = None) -> Decision:
        """Test an arm at the next level, and record the result for good. It uses a slot.

        Parameters
        ----------
        arm
            A running arm that has outcomes and controls, or a supplied p-value.
        reason
            Needed if another arm is next in the planned order, which must not follow the results.

        Returns
        -------
        Decision
            With the columns of `decisions` as attributes, and the ``warnings`` of its checks.

        Examples
        --------
        Fisher's test of 3/3 against 0/3 gives 1/20, and the first level is 0.05 / 10.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="higher", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=3, events=0)
        >>> entry = trial.record_outcomes("A", n=3, events=3)
        >>> decision = trial.decide("A")
        >>> round(decision.p_value, 6), round(decision.level, 6), decision.recommendation
        (0.05, 0.005, 'stop for futility')
        """
        return self.decide_batch([arm], reason=reason)[0]

    def decide_batch(
        self, arms: Sequence[str], *, name: str | None = None, reason: str | None = None
    ) -> list[Decision]:
        """Test arms together under LOND, so that each can gain from the others' discoveries.

        After D discoveries, k is the largest number such that at least k of the arms have
        p <= alpha g (D + k), and those are the discoveries (Fisher, arXiv:2110.01583).

        Parameters
        ----------
        arms
            Their names, in any order. They take their slots in the planned one.
        name
            The batch's name, needed for more than one arm.
        reason
            Needed if they pass over an arm that is earlier in the planned order.

        Returns
        -------
        list of Decision
            In the order of their slots.

        Examples
        --------
        Alone, A would miss its level of 0.01. Together both face 0.02.

        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> for arm, p in (("A", 0.015), ("B", 0.002)):
        ...     trial.register_arm(arm)
        ...     trial.supply_p_value(arm, p, source="Cox model")
        >>> [decision.rejected for decision in trial.decide_batch(["A", "B"], name="Spring")]
        [True, True]
        """
        if isinstance(arms, str) or not isinstance(arms, Sequence):
            raise checks.refusal("arms", arms, "a list of arms' names")
        state = self._run(lambda state: deciding.decide(state, arms, batch=name, reason=reason))
        return _last_decisions(state)

    def stop_arm(self, arm: str, *, reason: str | None = None) -> Decision:
        """End an arm without a test, as for safety. It uses a slot, and counts as p = 1.

        Its data, if it has any, are shown with their interval. One that never had any can be
        withdrawn instead, at no cost.

        Parameters
        ----------
        arm
            Any running arm, whatever its place in the planned order.
        reason
            Needed. Every reader sees it.

        Returns
        -------
        Decision
            As from `decide`, with the recommendation "stopped".

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="binomial", better="lower", bound=10)
        >>> trial.register_arm("A")
        >>> entry = trial.record_outcomes("Control", n=30, events=3)
        >>> entry = trial.record_outcomes("A", n=30, events=18)
        >>> decision = trial.stop_arm("A", reason="Liver injury")
        >>> decision.p_value, decision.recommendation, decision.harm_signal
        (1.0, 'stopped', True)
        """
        return _last_decisions(self._run(lambda state: deciding.stop(state, arm, reason)))[0]

    def add_note(self, text: str, *, arm: str | None = None) -> None:
        """Note what the committee resolved. Every reader sees it, so leave out blinded outcomes.

        Parameters
        ----------
        text
            Up to 10,000 characters.
        arm
            The arm that it stands beside. By default it is on the whole trial.

        Examples
        --------
        >>> import trialapp
        >>> store = trialapp.open_store(":memory:")
        >>> trial = store.create("Example", endpoint="supplied", alpha=0.1, bound=10)
        >>> trial.register_arm("A")
        >>> trial.add_note("Recruitment goes on", arm="A")
        >>> trial.verify().fingerprint.partition("-")[0]  # the number of events
        '3'
        """
        self._run(lambda state: setup.add_note(state, text, arm))

    def _record(self, arm: str, values: dict[str, Any], missing: int, comparator: bool) -> Entry:
        def command(state: State) -> Event:
            cohort = state.endpoint.cohort(values)
            return entering.record(state, arm, [cohort], missing=missing, comparator=comparator)

        return _last_entry(self._run(command))


def _last_entry(state: State) -> Entry:
    return state.entries[state.records[-1].position]


def _last_decisions(state: State) -> list[Decision]:
    event = state.records[-1].event
    assert isinstance(event, ArmsDecided)
    return list(event.decisions)
