"""What must hold for any p-values, from the procedures' definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control

from trialapp import online_test
from trialapp.online import compiled, long_stream
from trialapp.online.catalogue import PROCEDURES
from trialapp.online.rule import make_rule

SHARED_SUM = ["lord2", "lord++", "saffron", "addis", "alpha-investing"]
ROUNDING = 1 + 1e-12

p_value = st.one_of(st.floats(0, 1), st.floats(0, 0.01), st.floats(0, 1e-5))
streams = st.lists(p_value, min_size=1, max_size=30)
alphas = st.floats(0.001, 0.3)
shapes = st.sampled_from(["uniform", "log", "power:1.6", "log-cubed"])


@st.composite
def bounds(draw, tests):
    """Keywords for a bound, amended up to three times, that leaves room for ``tests`` tests."""
    bound = first = draw(st.integers(1, tests + 10))
    after, amendments = 0, []
    for _ in range(draw(st.integers(0, 2))):
        after = draw(st.integers(after, min(bound - 1, tests)))
        bound = draw(st.integers(after + 1, tests + 10))
        amendments.append((after, bound))
    if bound < tests:
        amendments.append((bound - 1, tests + draw(st.integers(0, 10))))
    return {"bound": first, "amendments": amendments, "sequence": draw(shapes)}


def settings_for(tests):
    return st.one_of(st.just({}), bounds(tests))


@pytest.mark.parametrize("procedure", [name for name in PROCEDURES if not PROCEDURES[name].waits])
@given(p=streams, alpha=alphas, data=st.data())
def test_a_later_p_value_never_changes_an_earlier_level(procedure, p, alpha, data):
    settings = data.draw(settings_for(len(p)))
    cut = data.draw(st.integers(0, len(p) - 1))
    whole = online_test(p, procedure, alpha=alpha, **settings)
    start = online_test(p[:cut], procedure, alpha=alpha, **settings)
    assert [*start.levels, start.next_level] == list(whole.levels[: cut + 1])


@pytest.mark.parametrize("procedure", PROCEDURES)
@given(p=streams, sequence=shapes, room=st.integers(1, 40), new_room=st.integers(1, 40))
def test_an_amendment_never_changes_an_earlier_level(procedure, p, sequence, room, new_room):
    settings = {"bound": len(p) + room, "sequence": sequence}
    amended = online_test(p, procedure, amendments=[(len(p), len(p) + new_room)], **settings)
    assert list(amended.levels) == list(online_test(p, procedure, **settings).levels)


@given(settings=bounds(30))
def test_an_amended_sequence_spends_exactly_its_budget(settings):
    plain = make_rule("lond", **settings).terms(100)
    xi = make_rule("lord-dep", w0=0.03, b0=0.02, **settings).terms(100)
    assert plain.sum() == pytest.approx(1, abs=1e-12)
    weights = 0.03 + 0.02 * np.log(np.arange(1, len(xi) + 1))
    assert (xi * weights).sum() == pytest.approx(0.05, abs=1e-12)


@given(p=streams, alpha=alphas, data=st.data())
def test_no_procedure_overspends(p, alpha, data):
    """Each procedure's own accounting: what it has spent is at most what it has earned."""
    settings, p = data.draw(settings_for(len(p))), np.array(p)

    def run(procedure):
        result = online_test(p, procedure, alpha=alpha, **settings)
        return result.levels, result.rejected, np.maximum(result.rejected.cumsum(), 1)

    assert run("bonferroni")[0].sum() <= alpha * ROUNDING
    for name in ("lond", "lond-max", "lond-dep"):
        levels, rejected, _ = run(name)
        assert (levels / (1 + rejected.cumsum() - rejected)).sum() <= alpha * ROUNDING
    for name in ("lord2", "lord3"):
        levels, rejected, _ = run(name)
        assert (levels.cumsum() <= alpha / 2 * (1 + rejected.cumsum()) * ROUNDING).all()
    levels, _, found = run("lord++")
    assert (levels.cumsum() <= alpha * found * ROUNDING).all()
    for name, lam, tau in (("saffron", 0.5, 1), ("addis", 0.25, 0.5)):
        levels, _, found = run(name)
        spent = levels * ((p > lam * ROUNDING) & (p <= tau * ROUNDING)) / (tau - lam)
        assert (spent.cumsum() <= alpha * found * ROUNDING).all()
    levels, rejected, found = run("alpha-investing")
    assert ((levels / (1 - levels) * ~rejected).cumsum() <= alpha * found * ROUNDING).all()
    levels, rejected, _ = run("fallback")
    assert levels[~rejected].sum() <= alpha * ROUNDING
    levels, _, _ = run("addis-spending")
    assert levels[(p > 0.25 * ROUNDING) & (p <= 0.5)].sum() / 0.25 <= alpha * ROUNDING


@pytest.mark.parametrize(
    ("higher", "lower"), [("lond", "bonferroni"), ("lord++", "lord2"), ("fallback", "bonferroni")]
)
@given(p=streams, alpha=alphas, data=st.data())
def test_one_procedures_level_is_never_below_anothers(higher, lower, p, alpha, data):
    settings = data.draw(settings_for(len(p)))
    high, low = (online_test(p, name, alpha=alpha, **settings).levels for name in (higher, lower))
    assert (high * ROUNDING >= low).all()


@given(p=streams, alpha=alphas)
def test_one_batch_under_the_uniform_sequence_is_benjamini_hochberg(p, alpha):
    batch = online_test(p, "lond", alpha=alpha, bound=len(p), batches=["all"] * len(p))
    np.testing.assert_array_equal(batch.rejected, false_discovery_control(p) <= alpha * ROUNDING)


@given(p=streams, data=st.data())
def test_batches_of_one_are_plain_lond(p, data):
    settings = data.draw(settings_for(len(p)))
    single = online_test(p, "lond", batches=range(len(p)), **settings)
    plain = online_test(p, "lond", **settings)
    assert (list(single.levels), single.next_level) == (list(plain.levels), plain.next_level)


def random_stream(seed, tests, share):
    rng = np.random.default_rng(seed)
    return rng.random(tests) ** np.where(rng.random(tests) < share, 12, 1)


def direct_sum(rule, p):
    """The shared sum as docs/methods.md writes it, one term for each earlier discovery."""
    g, entry = rule.terms(len(p)), rule.procedure
    lam, tau = rule.lam or 0, rule.tau or 1
    first, later = (rule.b0, rule.b0) if entry == "lord2" else (rule.alpha - rule.w0, rule.alpha)
    costs, earned_at, levels = 0, [], []
    for value in p:
        rewards = g[costs - np.array(earned_at, dtype=int)]
        total = rule.w0 * g[costs] + first * rewards[:1].sum() + later * rewards[1:].sum()
        if entry == "alpha-investing":
            level = total / (1 + total)
            costs += value > level
        else:
            level = min(lam, (tau - lam) * total) if lam else total
            costs += not lam or lam < value <= tau
        levels.append(level)
        if value <= level:
            earned_at.append(costs)
    return np.array(levels)


@pytest.mark.parametrize("procedure", SHARED_SUM)
@given(
    seed=st.integers(0, 2**32),
    tests=st.integers(1, 300),
    share=st.floats(0, 0.8),
    near=st.sampled_from([1, 2, 8, 32]),
    data=st.data(),
)
def test_the_long_stream_path_equals_the_direct_sum(procedure, seed, tests, share, near, data):
    """With a short reach for the direct part, so that every band of the FFT is used."""
    rule = make_rule(procedure, **data.draw(settings_for(tests)))
    p = random_stream(seed, tests, share)
    constants = rule.entry.constants(rule)
    levels, _ = long_stream.run(p, rule.terms(long_stream.terms_needed(tests)), constants, near)
    np.testing.assert_allclose(levels, direct_sum(rule, p), rtol=1e-9)


@pytest.mark.parametrize("procedure", SHARED_SUM)
@pytest.mark.parametrize("settings", [{}, {"bound": 5000, "amendments": [(3000, 20_000)]}])
def test_a_long_stream_equals_the_direct_sum_and_extends_its_own_start(procedure, settings):
    p = random_stream(1, 12_000, 0.2)
    whole = online_test(p, procedure, **settings).levels
    np.testing.assert_allclose(whole, direct_sum(make_rule(procedure, **settings), p), rtol=1e-9)
    for cut in (400, 2047, 2048, 4097):
        np.testing.assert_array_equal(
            online_test(p[:cut], procedure, **settings).levels, whole[:cut]
        )


def test_a_sequence_that_falls_to_zero_gives_levels_of_exactly_zero_in_a_long_stream():
    sequence = np.concatenate([np.full(1500, 1 / 1500), np.zeros(4500)])
    p = np.concatenate([[0], np.ones(5000), [0]])
    result = online_test(p, "lord++", sequence=sequence)
    assert not result.levels[1501:].any()
    assert not result.rejected[-1]


def test_the_kernels_are_compiled_without_fast_math():
    assert not compiled.run_rows.targetoptions.get("fastmath")
