"""The steps that can be taken on a trial, the same for a stored one and for a draft in memory."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from trialapp import checks
from trialapp.online.guarantee import Guarantee
from trialapp.trial import decision_rows, guarantees, levels
from trialapp.trial.ledger.events import ArmsDecided, Decision, Event
from trialapp.trial.ledger.state import State
from trialapp.trial.rules import deciding, setup
from trialapp.trial.rules.data_steps import DataSteps

if TYPE_CHECKING:
    import pandas as pd


class Steps(DataSteps):
    """A step that is refused raises `TrialError` and changes nothing."""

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
            ``control_`` before them; and ``estimate``, ``ci_low`` and ``ci_high`` with their
            ``scale``. So has any other trial those four, once an estimate is supplied. A later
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
        return pd.DataFrame(
            decision_rows.rows(state, state.ended), columns=decision_rows.columns(state)
        )

    def revise_design(self, *, reason: str | None = None, **settings: Any) -> None:
        """Change the design. After the first decision only N can change, by `amend_bound`.

        Parameters
        ----------
        reason
            Needed once any outcome is entered. Reports print it, and mark the revision.
        **settings
            Keywords of `Store.create`. None restores a default, and the others stay as they are.
            The endpoint and the control's name are fixed once outcomes are entered, and ``better``,
            ``sided`` and ``margin`` once a p-value is supplied.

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
        eligible: str | None = None,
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
        eligible
            A yes/no column of the patients' rows. Only those with a yes count, in the arm and in
            its control.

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
        schedule = setup.make_schedule(opened, closed, analysis, size, eligible)
        self._run(lambda state: setup.register_arm(state, name, schedule, lag))

    def reschedule_arm(
        self, arm: str, *, reason: str | None = None, **plan: date | int | str | None
    ) -> None:
        """Change a running arm's dates, its planned size or who is eligible for it.

        Parameters
        ----------
        arm
            Its name.
        reason
            Needed once any outcome is entered, since dates choose the controls and the order.
        **plan
            ``opened``, ``closed``, ``analysis``, ``size`` or ``eligible``, as in `register_arm`.
            None removes one, and those not given stay.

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


def _last_decisions(state: State) -> list[Decision]:
    event = state.records[-1].event
    assert isinstance(event, ArmsDecided)
    return list(event.decisions)
