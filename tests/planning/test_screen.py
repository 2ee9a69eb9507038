"""The Plan screen. Levels are LOND's by hand."""

import pytest

from trialapp.trial import Draft
from trialapp.trial.examples import examples

EFFECT = "True difference in means"


@pytest.fixture
def means(screen):
    return screen("plan", Draft.create("T", endpoint="normal", better="higher", sigma=6, bound=10))


@pytest.mark.parametrize("name", [None, "kidney", "walking", "lung", "sepsis", "recovery"])
def test_it_opens_on_a_blank_effect_and_shows_no_power(screen, name):
    page = screen("plan", name and examples()[name].draft())
    first = page.app.text_input[0]
    assert (first.label.split()[0], first.value, list(page.tiles)) == ("True", "", ["Next level"])
    assert page.said("info").startswith("For power and sample size")
    assert page.said("error", "warning") == ""
    assert "power" not in page.said("html").lower()


def test_without_an_effect_a_larger_n_is_priced_in_levels(means):
    means.fill({"Proposed N": "25"})
    assert "takes the next level from 0.005 to 0.002.<" in means.said("html")


def test_a_ratio_grows_both_groups_and_is_saved_and_loaded(means):
    # By hand: (2.5758 + 0.8416)^2 * (6 / 3)^2 is 46.7; times 4 / 3 it is 62.3.
    means.fill({EFFECT: "3", "Controls for each patient": "3"})
    needed = {"Patients for 80% power": "63", "And their controls": "189"}
    assert needed.items() <= means.tiles.items()
    means.field("Scenario's name").set_value("Three")
    means.press("Save scenario")
    means.fill({"Controls given as": False, "Patients in the control": "100"})
    assert means.tiles["Patients for 80% power"] == "88"  # 1 / (1 / 46.7 - 1 / 100) is 87.7
    assert means.press("Start again").field(EFFECT).value == ""
    assert needed.items() <= means.press("Load").tiles.items()


def test_the_effect_may_be_typed_before_the_direction_is_chosen(screen):
    page = screen("plan").fill({"True rate in the arm (%)": "10%"})
    assert list(page.tiles) == ["Next level"]
    page.fill({"Better for the patient": "lower"})
    assert "With a true rate of 10% against the control's 30%" in page.said("html")
    page.fill({"True rate in the arm (%)": "110"})
    assert page.said("error").startswith("The true rate in the arm (%) is 110;")
