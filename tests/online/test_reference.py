"""Levels against published values: R's onlineFDR, and Robertson and Wason (2018)."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from tests.support import compared, real_file, reference
from trialapp import online_test
from trialapp.endpoints.binary import BINARY
from trialapp.endpoints.groups import Group
from trialapp.online import engine, kernels
from trialapp.online.rule import make_rule

LEVELS = reference("levels.json")
KIDNEY = reference("kidney.json")
P = np.array(LEVELS["p_values"])


def case_name(case):
    return "-".join([case["procedure"], *case["settings"]])


@pytest.mark.parametrize("case", LEVELS["cases"], ids=case_name)
def test_levels_match_the_reference(case):
    """Each case names its source: a call of onlineFDR 2.19.1, or the formula alone."""
    result = online_test(P, case["procedure"], alpha=LEVELS["alpha"], **case["settings"])
    expected = np.array(case["levels"])
    np.testing.assert_allclose(result.levels, expected, rtol=LEVELS["relative_tolerance"])
    np.testing.assert_array_equal(result.rejected, expected >= P)


@pytest.mark.parametrize("name", sorted({case["procedure"] for case in LEVELS["cases"]}))
def test_the_compiled_kernels_give_the_interpreters_bits(name):
    rule = make_rule(name, bound=50)
    interpreted, hits = np.empty((1, len(P))), np.empty((1, len(P)), dtype=bool)
    constants = rule.entry.constants(rule)
    no_overlap = np.empty(0, dtype=np.int64)
    terms = rule.terms(len(P))
    kernels.run_rows(rule.entry.kernel, P[None], terms, constants, no_overlap, interpreted, hits)
    compiled = np.empty((1, len(P)))
    np.testing.assert_array_equal(engine.run_many(rule, P[None], levels=compiled), hits)
    np.testing.assert_array_equal(compiled, interpreted)


# The paper does not state these. They, and a control of 62, were found by search.
KIDNEY_SETTINGS = {
    "uncorrected": ("uncorrected", {}),
    "bonferroni": ("bonferroni", {}),
    "lord2": ("lord2", {"w0": 0.025, "b0": 0.025}),
    "lord3": ("lord3", {"w0": 0.025, "b0": 0.05}),
    "lord++": ("lord++", {"w0": 0.025}),
    "saffron": ("saffron", {}),
    "lond": ("lond-max", {}),
    "bh": ("bh", {}),
}


def kidney_cells(control_n):
    """Each cell of the paper's table 2, as (realisation, column, published, ours)."""
    method = BINARY.method(better="higher")
    for number, trial in enumerate(KIDNEY["realisations"], 1):
        control = Group(control_n, trial["control_events"])
        p = [compared(method, Group(20, events), control).p_value for events in trial["events"]]
        for column, (procedure, settings) in KIDNEY_SETTINGS.items():
            result = online_test(p, procedure, alpha=0.1, bound=10, **settings)
            found = set(np.flatnonzero(result.rejected) + 1)
            ours = f"{len(found - set(KIDNEY['effective_arms']))}/{len(found)}"
            yield number, column, trial["published_false_over_rejected"][column], ours


def test_39_cells_of_the_kidney_table_follow_from_a_control_of_62():
    cells = list(kidney_cells(62))
    assert len(cells) == 40
    assert [cell for cell in cells if cell[2] != cell[3]] == [(4, "lord2", "0/2", "0/3")]


def test_no_cell_of_the_kidney_table_follows_from_the_printed_control():
    assert all(published != ours for *_, published, ours in kidney_cells(32))


@pytest.mark.parametrize(
    ("sequence", "bound", "constant"),
    [
        ("power:2", None, 0.387224),
        ("log-cubed", None, 0.139307),
        ("power:2", 100, 0.397344),
        ("log-cubed", 100, 0.144134),
        ("uniform", 100, 0.00215638),
        ("uniform", 1000, 1.44673e-4),
        ("uniform", 10_000, 1.08567e-5),
    ],
)
def test_dependent_lords_constants_are_those_of_section_4_3(sequence, bound, constant):
    first_shape = 1 / np.log(2) ** 3 if sequence == "log-cubed" else 1
    first = online_test([], "lord-dep", sequence=sequence, bound=bound, w0=0.01, b0=0.04).next_level
    # The level is xi_1 w0, and xi_1 the constant times alpha / b0. Six digits are printed.
    assert first / 0.01 / first_shape * 0.04 / 0.05 == pytest.approx(constant, rel=5e-6)


def test_the_unbounded_constants_are_as_published():
    log = online_test([], "bonferroni", alpha=0.5).next_level
    power = online_test([], "bonferroni", alpha=0.5, sequence="power:2").next_level
    assert log == pytest.approx(0.5 * 0.07720838 * np.log(2), rel=1e-14)
    assert power == pytest.approx(0.5 * 6 / np.pi**2, rel=1e-10)


class TestWhenEveryTestRejects:
    """The closed forms and limits of the paper's appendix C."""

    alpha, w0, b0, n = 0.05, 0.02, 0.03, 400
    i = np.arange(1, n + 1)
    g = 1.0 / i**2 / (1.0 / i**2).sum()
    before = np.concatenate([[0], g.cumsum()[:-1]])

    def levels(self, procedure, sequence=None, **settings):
        sequence = self.g if sequence is None else sequence
        zeros = np.zeros(self.n)
        return online_test(zeros, procedure, sequence=sequence, w0=self.w0, **settings).levels

    def test_lord_2_tends_to_b0(self):
        levels = self.levels("lord2")
        np.testing.assert_allclose(levels, self.g * self.w0 + self.b0 * self.before, rtol=1e-12)
        assert levels[-1] == pytest.approx(self.b0, rel=1e-5)

    def test_lord_3_tends_to_b0(self):
        kept = (1 - self.g[0]) ** (self.i - 1)
        expected = self.g[0] * kept * self.w0 + self.b0 * (1 - kept)
        np.testing.assert_allclose(self.levels("lord3"), expected, rtol=1e-12)

    def test_lord_plus_plus_tends_to_alpha(self):
        previous = np.concatenate([[0], self.g[:-1]])
        expected = self.g * self.w0 - self.w0 * previous + self.alpha * self.before
        levels = self.levels("lord++")
        np.testing.assert_allclose(levels, expected, rtol=1e-12)
        assert levels[-1] == pytest.approx(self.alpha, rel=1e-5)

    def test_saffron_rises_to_lambda(self):
        expected = np.minimum(0.5, (self.i - 1) * 0.5 * self.alpha * self.g[0])
        np.testing.assert_allclose(self.levels("saffron")[1:], expected[1:], rtol=1e-12)

    def test_dependent_lord_takes_a_share_of_the_wealth_before_the_test(self):
        """The appendix prints W(i) where its own definition has W(i - 1)."""
        xi = self.g / 2

        def wealth(i):
            rewards = sum(np.prod(1 - xi[j:i]) for j in range(1, i + 1))
            return np.prod(1 - xi[:i]) * self.w0 + rewards * self.b0

        expected = [xi[i] * wealth(i) for i in range(30)]
        np.testing.assert_allclose(self.levels("lord-dep", xi)[:30], expected, rtol=1e-12)


@pytest.mark.parametrize("procedure", ["bh", "by"])
def test_hindsight_agrees_with_scipy(procedure):
    expected = false_discovery_control(P, method=procedure) <= 0.05
    np.testing.assert_array_equal(online_test(P, procedure).rejected, expected)


def test_30000_mouse_levels_match_those_of_doehler_meah_and_roquain():
    mice = pd.read_csv(real_file("impc_male.csv"))
    sequence = 0.43748864946006455 * np.arange(1.0, 30_001) ** -1.6
    result = online_test(mice["pvalues"], "lord++", alpha=0.2, w0=0.1, sequence=sequence)
    np.testing.assert_allclose(result.levels, mice["lord"], rtol=1e-9)
    assert result.rejected.sum() == 994
