"""The hash chain, verification and replay."""

from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import recorded
from trialapp import TrialError, online_test
from trialapp.online.catalogue import PROCEDURES
from trialapp.trial.draft import Draft
from trialapp.trial.ledger import chain
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.ledger.state import fold
from trialapp.trial.verify import verify
from trialapp.wording.history import history


def sealed(events):
    return chain.seal(events, after=None, actor="statistician")


def test_an_altered_or_missing_event_is_named(trial):
    lines = sealed(trial.events)
    altered = lines[4]._replace(payload=lines[4].payload.replace("19", "18"))
    rehashed = altered._replace(hash=chain.digest(altered))
    for middle in ([altered], [rehashed]):
        assert "Event 5 was altered" in verify([*lines[:4], *middle, *lines[5:]]).problems[0]
    assert "Event 5 is missing" in verify(lines[:4] + lines[5:]).problems[0]


def test_a_wrong_decision_in_a_whole_chain_is_found_by_recomputing_it(trial):
    trial.decide("A")
    *earlier, step = trial.events
    wrong = step.decisions[0].model_copy(update={"level": 0.011})
    result = verify(sealed([*earlier, step.model_copy(update={"decisions": (wrong,)})]))
    assert result.problems == (
        "Event 8: decision 1 (A) does not follow from the events before it; it differs in level.",
    )


def test_a_fingerprint_shows_a_ledger_cut_short_or_rewritten_and_allows_later_events(trial):
    lines = sealed(trial.events)
    filed = verify(lines[:6]).fingerprint
    assert verify(lines, filed).ok
    assert "cut short" in verify(lines[:5], filed).problems[0]
    assert "not those" in verify(sealed(trial.events), filed).problems[0]
    with pytest.raises(TrialError, match="The fingerprint is 'abc'"):
        verify(lines, "abc")


def test_an_event_of_a_newer_format_is_refused_by_name(trial):
    newer = sealed(trial.events)[0]._replace(format=chain.FORMAT + 1)
    with pytest.raises(TrialError, match="newer trialapp"):
        chain.unseal([newer._replace(hash=chain.digest(newer))])


arms = st.sampled_from("ABCDE")
days = st.none() | st.integers(0, 5).map(lambda i: date(2025, 1, 1) + timedelta(i))
counts = st.integers(0, 20)


def step(name, /, *arguments, **keywords):
    return st.tuples(st.just(name), st.tuples(*arguments), st.fixed_dictionaries(keywords))


why = st.just("Because")
any_step = st.one_of(
    step("register_arm", arms, opened=days, closed=days, analysis=days),
    step("record_outcomes", arms, n=st.just(20), events=counts, enrolled=days),
    step("record_outcomes", st.just("Control"), n=st.just(30), events=counts, enrolled=days),
    step("record_comparator", arms, n=st.just(20), events=counts),
    step("correct_outcomes", st.integers(2, 20), n=st.just(21), events=counts, reason=why),
    step("strike_outcomes", st.integers(2, 20), reason=why),
    step("supply_p_value", arms, st.floats(0, 1), source=why, reason=why),
    step("decide", arms, reason=why),
    step("decide", arms),
    step("decide_batch", st.lists(arms, max_size=3), reason=why, name=why),
    step("amend_bound", st.integers(1, 9), reason=why),
    step("reschedule_arm", arms, analysis=days, reason=why),
    step("withdraw_arm", arms, reason=why),
    step("change_control", arms, reason=why),
    step("revise_design", procedure=st.sampled_from(list(PROCEDURES)), reason=why),
    step("add_note", st.text(max_size=5)),
)


def summary(state):
    arms = {name: vars(arm) | {"ending": arm.standing} for name, arm in state.arms.items()}
    return state.design, state.rule, state.controls, state.entries, recorded(state), arms


@given(st.sampled_from(list(PROCEDURES)), st.lists(any_step, min_size=15, max_size=50))
def test_any_series_of_commands_replays_to_the_same_state(procedure, steps):
    trial = Draft.create("T", endpoint="binomial", better="higher", procedure=procedure, bound=4)
    trial.record_outcomes("Control", n=30, events=3)
    for arm in "ABC":
        trial.register_arm(arm)
        trial.record_outcomes(arm, n=20, events=12)
    for name, arguments, keywords in steps:
        with suppress(TrialError):
            getattr(trial, name)(*arguments, **keywords)
    lines = sealed(trial.events)
    state = fold(chain.unseal(lines))
    assert summary(state) == summary(trial.state)
    assert verify(lines).ok

    rule, decisions = state.rule, recorded(state)
    groups = {
        "batches": [slot.step for slot in state.slots],
        "lags": [decision.lag for decision in decisions],
    }
    expected = online_test(
        [decision.p_value for decision in decisions],
        rule.procedure,
        bound=rule.bound,
        amendments=[(step.after, step.bound) for step in rule.amendments],
        **{name: groups[name] for name in groups if getattr(rule.entry, f"takes_{name}")},
    )
    assert [decision.level for decision in decisions] == list(expected.levels)

    view = blind(state)
    assert recorded(view) == decisions
    assert len(history(view)) == len(lines)
    assert all(not arm.supplied and not view.current_entries(arm.name) for arm in view.queue)
