import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib as mpl
import pytest

from tests.benchmarks.trials import large_trial
from tests.reports.trials import LONG_NAME, NAMES, P_VALUES, awkward, eventful
from tests.support import ROOT, unavailable
from trialapp.charts import fonts, model, paper
from trialapp.charts.forest import forests
from trialapp.trial.draft import Draft

CHARTS = (model.trajectory, model.timeline, lambda state: forests(state)[0])


def lines(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


def test_the_trajectory_draws_the_levels_and_a_shape_for_each_result():
    (figure,) = paper.figures(model.trajectory(eventful().state))
    drawn = lines(figure)
    assert figure.axes[0].get_yscale() == "log"
    # LOND by hand, as in the trial's description.
    assert list(drawn["Level"].get_ydata()) == pytest.approx([0.02, 0.04, 0.03])
    assert drawn["If all are discoveries"].get_ydata()[-1] == pytest.approx(0.07)
    assert drawn["Stop for futility"].get_xydata().tolist() == [[3, pytest.approx(P_VALUES[2])]]
    assert drawn["Graduate (overturned)"].get_marker() != drawn["Stop for futility"].get_marker()
    assert {text.get_text().strip() for text in figure.axes[0].texts} == {"↓", "N 5 → 8"}


def test_the_forest_plot_puts_each_estimate_on_its_arms_row():
    (figure,) = paper.figures(forests(eventful().state)[0])
    rows = {text.get_text(): text.get_position()[1] for text in figure.axes[0].texts}
    # 29/40 and 16/40, less 12/60, in percentage points.
    expected = [[pytest.approx(52.5), rows["A"]], [pytest.approx(20), rows["C"]]]
    assert lines(figure)["Graduate (overturned)"].get_xydata().tolist() == expected


def test_many_rows_go_on_several_pages_with_one_axis_and_every_arm_told_apart():
    state = large_trial(45, label=LONG_NAME).state
    pages = [figure.axes[0] for figure in paper.figures(model.timeline(state))]
    assert len(pages) == 2
    assert pages[0].get_xlim() == pages[1].get_xlim()
    assert all(axes.figure.get_figheight() < 9 for axes in pages)
    assert len({text.get_text() for axes in pages for text in axes.texts}) == 1 + 48


@pytest.mark.parametrize("chart", CHARTS)
def test_awkward_names_are_drawn_as_text_with_no_missing_glyph(chart):
    if fonts.legible("治疗组") != "治疗组":
        unavailable("A font with Chinese characters")
    with warnings.catch_warnings(action="error"):  # Matplotlib warns of each box that it draws
        (svg,) = paper.pictures(chart(awkward([*NAMES, "\U00050000"]).state), "svg")
    # Matplotlib puts each text in a comment before its outlines. As mathematics, $5_$ would fail.
    assert all(label.encode() in svg for label in ("$5_$ #x", "治疗组", "[U+50000]"))
    assert b"LastResort" not in svg
    assert ElementTree.fromstring(svg).tag.endswith("svg")


DRAW_CHINESE = """
import sys, warnings
from tests.reports.trials import awkward
from trialapp.charts import paper
from trialapp.charts.forest import forests
with warnings.catch_warnings(action="error"):
    sys.stdout.buffer.write(*paper.pictures(forests(awkward(["治疗组"]).state)[0], "svg"))
"""


def test_a_font_installed_after_the_first_report_is_used_after_a_restart(tmp_path):
    if fonts.legible("治疗组") != "治疗组":
        unavailable("A font with Chinese characters")

    def drawn(**settings):
        env = os.environ | {"MPLCONFIGDIR": str(tmp_path), "XDG_DATA_HOME": str(tmp_path)}
        command = [sys.executable, "-c", DRAW_CHINESE]
        return subprocess.check_output(command, env=env | settings, cwd=ROOT, encoding="utf-8")

    # Matplotlib saves its list of fonts on first use, here as on a computer that has none.
    assert "[U+6CBB]" in drawn(MPL_IGNORE_SYSTEM_FONTS="1")
    (tmp_path / "fonts").mkdir()
    (tmp_path / "fonts" / "damaged.ttf").write_text("not a font")
    assert "治疗组" in drawn()


def test_a_level_of_zero_and_a_single_slot_can_be_drawn():
    draft = Draft.create("Edge", endpoint="supplied", sequence=[0])
    draft.register_arm("A")
    draft.supply_p_value("A", 0, source="Simulated")
    draft.decide("A")
    (png,) = paper.pictures(model.trajectory(draft.state), "png")
    assert paper.height(png) == 2.5


def test_a_picture_is_the_same_in_any_thread_and_under_a_users_settings():
    chart = forests(eventful().state)[0]
    alone = paper.pictures(chart, "svg")
    with mpl.rc_context({"text.usetex": True, "font.size": 30}), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(paper.pictures, [chart] * 3, ["svg"] * 3)) == [alone] * 3
