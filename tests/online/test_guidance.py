"""Guarantees and advice, against the table and the list in docs/methods.md."""

import numpy as np
import pytest

from trialapp.online.advice import advise, overlap_warning, storey_share
from trialapp.online.guarantee import Setting, guarantee
from trialapp.online.rule import make_rule


@pytest.mark.parametrize(
    ("procedure", "setting", "label"),
    [
        ("uncorrected", Setting("independent"), "No guarantee"),
        ("bonferroni", Setting(), "FWER: proved"),
        ("lond", Setting("positive"), "FDR: proved"),
        ("lond", Setting(), "FDR: simulation only"),
        ("lond-dep", Setting(), "FDR: proved"),
        ("lord++", Setting("positive"), "FDR: simulation only"),
        ("lord++", Setting("independent"), "FDR: proved"),
        ("lord3", Setting("independent"), "FDR: simulation only"),
        ("addis-spending", Setting(lags_cover=True), "FWER: proved"),
        ("addis-spending", Setting(), "FWER: simulation only"),
        ("bonferroni", Setting(selected_control=True), "FWER: proved"),
        ("lond", Setting("positive", selected_control=True), "FDR: simulation only"),
        ("lond", Setting("positive in the limit"), "FDR: holds in large samples"),
        ("lord++", Setting("positive in the limit"), "FDR: simulation only"),
        ("bonferroni", Setting(exact=False), "FWER: holds in large samples"),
        ("bonferroni", Setting(exact=False, doubts=("Skewed.",)), "FWER: simulation only"),
        ("bonferroni", Setting(broken=("Drift.",)), "No guarantee"),
        ("addis", Setting("independent", discrete=True), "FDR: holds in large samples"),
        ("saffron", Setting("independent", discrete=True), "FDR: proved"),
    ],
)
def test_a_guarantee_depends_on_the_setting(procedure, setting, label):
    assert guarantee(make_rule(procedure, bound=10), setting).label == label


def test_saffron_with_a_shared_control_warns_that_it_can_exceed_its_level():
    assert "SAFFRON can exceed its level" in guarantee(make_rule("saffron"), Setting()).text
    assert "exceed" not in guarantee(make_rule("saffron"), Setting("independent")).text


def test_lowering_n_voids_saffrons_proof_but_not_londs():
    def lowered(name):
        rule = make_rule(name, bound=50, sequence="uniform", amendments=[(5, 10)])
        return guarantee(rule, Setting("independent"))

    assert (lowered("saffron").standing, lowered("lond").standing) == ("none", "proved")
    assert "N is lowered" in lowered("saffron").text


@pytest.mark.parametrize(
    ("question", "procedure"),
    [
        ({"arms": 20, "effective_share": 0.1}, "lond"),
        ({"arms": 20, "effective_share": 0.6}, "lord++"),
        ({"arms": 500, "effective_share": 0.1}, "lord++"),
        ({"arms": 20, "effective_share": 0.1, "needs_proof": True}, "bonferroni"),
        ({"arms": 20, "effective_share": 0.1, "confirmatory": True}, "fallback"),
    ],
)
def test_the_advice_follows_section_7_of_the_paper(question, procedure):
    assert advise(**question).procedure == procedure


def test_the_advice_asks_for_a_bound():
    assert "Set a bound N" in advise(arms=None, effective_share=0.1).notes[0]


def test_addis_spending_is_called_worse_than_bonferroni_only_under_heavy_overlap():
    assert "worse than Bonferroni" in overlap_warning(np.arange(20))
    assert overlap_warning(np.zeros(20, dtype=np.int64)) is None


def test_storeys_estimate_doubles_the_share_above_one_half():
    assert storey_share(np.array([0.01, 0.2, 0.3, 0.4, 0.9])) == pytest.approx(0.6)
    assert storey_share(np.array([])) is None
