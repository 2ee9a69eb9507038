"""Online BH against its reference cases, LOND, SciPy's Benjamini-Hochberg, and the live board."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control

from tests.online.test_properties import ROUNDING, alphas, random_stream, settings_for
from tests.support import reference
from trialapp import TrialError, online_test
from trialapp.online import meetings
from trialapp.online.rule import make_rule

# Near misses are what the procedure is for, so most p-values lie about the levels.
streams = st.lists(
    st.floats(0, 0.06) | st.floats(0, 0.005) | st.floats(0, 1), min_size=1, max_size=25
)
deadlines = st.none() | st.integers(0, 6)


@pytest.mark.parametrize("case", reference("looks.json")["online_bh"], ids=lambda c: c["deadline"])
def test_it_matches_the_reference(case):
    settings = {key: case[key] for key in ("alpha", "bound", "deadline")}
    result = online_test(case["p_values"], "online-bh", **settings)
    assert list(result.rejected_at) == case["rejected_at"]
    assert list(result.rejected) == [at is not None for at in case["rejected_at"]]


@given(streams, alphas, st.integers(1, 3), st.data())
def test_with_deadline_0_it_is_lond(p, alpha, size, data):
    settings = {"alpha": alpha, "batches": [i // size for i in range(len(p))]}
    settings |= data.draw(settings_for(len(p))) if size == 1 else {"bound": len(p) + 2}
    ours, lond = online_test(p, "online-bh", deadline=0, **settings), online_test(p, **settings)
    assert (list(ours.levels), list(ours.rejected)) == (list(lond.levels), list(lond.rejected))
    assert ours.next_level == lond.next_level


@given(streams, alphas)
def test_without_a_deadline_it_ends_as_benjamini_hochberg(p, alpha):
    result = online_test(p, "online-bh", alpha=alpha, bound=len(p))
    np.testing.assert_array_equal(result.rejected, false_discovery_control(p) <= alpha * ROUNDING)


def test_a_long_stream_ends_as_benjamini_hochberg_too():
    p = random_stream(3, 50_000, 0.2)
    result = online_test(p, "online-bh", bound=len(p))
    np.testing.assert_array_equal(result.rejected, false_discovery_control(p) <= 0.05)


@given(streams, alphas, deadlines, st.data())
def test_a_further_test_takes_back_no_discovery_and_none_of_londs_is_missed(p, alpha, wait, data):
    settings = {"alpha": alpha, **data.draw(settings_for(len(p)))}
    whole = online_test(p, "online-bh", deadline=wait, **settings)
    cut = data.draw(st.integers(0, len(p)))
    start = online_test(p[:cut], "online-bh", deadline=wait, **settings)
    assert list(start.rejected_at) == [
        at if at and at <= cut else None for at in whole.rejected_at[:cut]
    ]
    assert (whole.rejected >= online_test(p, "lond", **settings).rejected).all()


@given(streams, alphas, deadlines, st.integers(1, 3), st.none() | st.integers(1, 5))
def test_a_stream_is_decided_as_a_live_trial_is(p, alpha, deadline, size, room):
    settings = {"alpha": alpha, "deadline": deadline, "bound": room and len(p) + room - 1}
    board = meetings.Board(make_rule("online-bh", **settings), settings["bound"])
    verdicts = {}
    for start in range(0, len(p), size):
        batch = enumerate(p[start : start + size], start + 1)
        verdicts |= board.meet([meetings.Test(slot, value) for slot, value in batch])
    result = online_test(p, "online-bh", batches=[i // size for i in range(len(p))], **settings)
    assert list(result.rejected) == [verdicts[slot].rejected for slot in sorted(verdicts)]
    assert list(result.levels) == pytest.approx([verdicts[s].level for s in sorted(verdicts)])


def test_a_p_value_above_alpha_never_waits():
    """After 30 discoveries the first test's uncapped level would be 0.05 * 0.5 * 31."""
    result = online_test([0.06, *[0] * 30], "online-bh", sequence=[0.5, *[0.01] * 30])
    assert not result.rejected[0]


def test_only_online_bh_takes_a_deadline():
    with pytest.warns(UserWarning, match="LOND does not use deadline"):
        online_test([0.1], "lond", deadline=2)
    with pytest.raises(TrialError, match="deadline"):
        online_test([0.1], "online-bh", deadline=-1)
