"""`online_test` at its edges, with values worked by hand."""

import math
import subprocess
import sys

import pytest

from trialapp import TrialError, online_test


def test_the_result_has_levels_decisions_the_next_level_and_a_frame():
    result = online_test([0.001, 0.5], "lond", alpha=0.1, bound=10)
    assert result.to_frame().to_dict("list") == {
        "order": [1, 2],
        "p_value": [0.001, 0.5],
        "level": pytest.approx([0.01, 0.02]),
        "rejected": [True, False],
    }
    assert result.next_level == pytest.approx(0.02)


def test_there_is_no_next_level_once_the_bound_is_used_up():
    assert online_test([0.5, 0.5], bound=2).next_level is None


def test_an_amendment_spreads_what_is_left():
    # Two of four slots leave half the budget, for eight more arms.
    result = online_test([0.5] * 3, "bonferroni", alpha=0.08, bound=4, amendments=[(2, 10)])
    assert list(result.levels) == pytest.approx([0.02, 0.02, 0.005])


def test_an_own_sequence_is_amended_by_its_new_tail():
    result = online_test([0.5] * 3, sequence=[0.5, 0.5], amendments=[(1, [0.3, 0.2])], alpha=0.1)
    assert list(result.levels) == pytest.approx([0.05, 0.03, 0.02])


def test_rounding_does_not_turn_a_tie_into_a_miss():
    assert online_test([0.05000000000000001], "uncorrected").rejected[0]
    assert not online_test([0.0500000001], "uncorrected").rejected[0]


def test_rounding_at_lambda_does_not_move_saffrons_next_level():
    tie, exact = (online_test([p], "saffron").next_level for p in (0.5000000000000002, 0.5))
    assert tie == exact > online_test([0.51], "saffron").next_level


def test_a_level_of_zero_rejects_nothing():
    assert not online_test([0.0], "lord++", w0=0).rejected[0]


def test_a_parameter_that_the_procedure_ignores_draws_a_warning():
    with pytest.warns(UserWarning, match="LOND does not use w0"):
        online_test([0.5], "lond", w0=0.01)


@pytest.mark.parametrize(
    ("p", "settings", "message"),
    [
        ([0.1, math.nan], {}, "P-value 2 is nan; it must be a number that is at least 0"),
        ([0.1, None], {}, "P-value 2 is missing"),
        ([1.5], {}, "P-value 1 is 1.5"),
        ([0.1, "0.2"], {}, "P-value 2 is '0.2'"),
        ([[0.1]], {}, "a flat list"),
        ([0.1] * 3, {"bound": 2}, "Test 3 is past the bound N = 2"),
        ([0.1], {"procedure": "lord"}, "procedure is 'lord'; it must be one of uncorrected"),
        ([0.1], {"alpha": 1}, "alpha is 1; it must be a number that is above 0 and below 1"),
        ([0.1], {"bound": 2.5}, "The bound N is 2.5"),
        ([0.1], {"procedure": "lord++", "w0": 0.06}, "w0 is 0.06.*at most 0.05"),
        ([0.1], {"procedure": "lord2", "w0": 0.03, "b0": 0.03}, "b0 is 0.03.*alpha - w0 = 0.02"),
        ([0.1], {"procedure": "addis", "lam": 0.6}, "lam is 0.6; it must be below tau = 0.5"),
        ([0.1], {"sequence": "uniform"}, "uniform sequence needs a bound"),
        ([0.1], {"sequence": "power:1"}, "exponent.*is 1; it must be.*above 1"),
        ([0.1], {"sequence": [0.6, 0.6]}, "1.2 times the error budget"),
        ([0.1], {"sequence": [0.5, 0.5], "bound": 3}, "2, the count of the sequence"),
        ([0.1], {"amendments": [(1, 5)]}, "no bound N to amend"),
        ([0.1], {"bound": 3, "amendments": [(3, 5)]}, "budget is gone once test 3 is done"),
        ([0.1], {"bound": 5, "amendments": [(3, 3)]}, "new bound N, after 3 tests, is 3"),
        ([0.1], {"sequence": [0.5, 0.5], "amendments": [(1, 5)]}, "Give the new numbers"),
        ([0.1], {"procedure": "lord++", "batches": [1]}, r"LORD\+\+ does not use batches"),
        ([0.1], {"lags": [0]}, "LOND does not use lags"),
        ([0.1] * 2, {"batches": ["a", float("nan")]}, "The batch of test 2 is missing"),
        ([0.1] * 2, {"batches": ["", "a"]}, "The batch of test 1 is missing"),
        ([0.1] * 3, {"batches": [1, 2, 1]}, "Test 3 returns to batch 1"),
    ],
)
def test_bad_input_is_refused_by_name(p, settings, message):
    with pytest.raises(TrialError, match=message):
        online_test(p, **settings)


def test_a_small_trial_loads_neither_streamlit_nor_numba():
    script = (
        "import sys, trialapp; trialapp.online_test([0.01], 'saffron');"
        "print({'streamlit', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
