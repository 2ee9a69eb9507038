"""Charts of a trial whose running arms hold slots, and each arm's path between its boundaries."""

import math

import pytest
from scipy.stats import norm

from tests.reports.trials import monitored
from tests.trial.rules.test_looks import supplied
from trialapp.charts import model, paper, path, path_screen, screen
from trialapp.charts.forest import forests
from trialapp.trial import alternatives
from trialapp.trial.ledger.blinding import blind


@pytest.fixture(scope="module")
def closed():
    return monitored().state


@pytest.fixture(scope="module")
def opened(closed):
    return blind(closed)


def boundaries(state, name):
    return {line.role: line for line in path.chart(state, state.arms[name]).boundaries}


def test_the_trajectory_leaves_a_gap_at_the_slot_of_a_running_arm(opened):
    chart = model.trajectory(opened)
    assert chart.names == ["Weak (running)", "Early", "Ignored", "Harmful (running)", "Dropped"]
    # By hand: 0.05 / 10, and twice that after the discovery of Early.
    expected = pytest.approx([0.005, 0.01, math.nan, 0.01], nan_ok=True)
    drawn, (figure,) = screen.trajectory(chart).data[0], paper.figures(chart)
    assert (list(drawn.x), list(drawn.y)) == ([2, 3, 4, 5], expected)
    assert list(figure.axes[0].lines[0].get_ydata()) == expected


def test_other_procedures_levels_stand_at_the_slots_that_they_belong_to(opened):
    other = next(a for a in alternatives.alternatives(opened) if a.key == "bonferroni:bounded")
    figure = screen.procedures([], {other.label: other.all_levels}, orders=other.orders)
    drawn = dict(zip(figure.data[0].x, figure.data[0].y, strict=True))
    assert list(drawn) == [2, 3, 4, 5, 6]
    assert math.isnan(drawn[4])
    assert drawn[6] == pytest.approx(0.05 / 10)


def test_only_a_closed_state_has_the_path_of_a_running_arm(opened, closed):
    def charted(state):
        return [name for name, arm in state.arms.items() if path.has_chart(state, arm)]

    assert charted(opened) == ["Early", "Ignored", "Dropped"]
    assert charted(closed) == ["Weak", "Early", "Ignored", "Harmful", "Dropped"]


def test_a_path_has_its_z_and_the_boundary_on_screen_and_on_paper(opened):
    chart = path.chart(opened, opened.arms["Early"])
    # By hand: 75/100 against 30/100, and O'Brien and Fleming's share of 0.005 at a third.
    z = 0.45 / math.sqrt(0.525 * 0.475 * 0.02)
    boundary = norm.isf(2 * norm.sf(norm.isf(0.0025) * math.sqrt(3)))
    (figure,) = paper.figures(chart)
    on_paper = {line.get_label(): list(line.get_ydata()) for line in figure.axes[0].lines}
    on_screen = {trace.name: list(trace.y) for trace in path_screen.draw(chart).data}
    for drawn in (on_paper, on_screen):
        assert drawn["Graduate"] == [pytest.approx(z)]
        assert drawn["Boundary for benefit"] == [pytest.approx(boundary)]


def test_an_open_path_does_not_show_advice_that_was_not_followed(opened, closed):
    def statuses(state, name):
        return [point.status for point in path.chart(state, state.arms[name]).points]

    assert statuses(closed, "Ignored") == ["may stop for futility", "stop for futility"]
    assert statuses(opened, "Ignored") == ["continue", "stop for futility"]
    assert statuses(opened, "Dropped") == ["may stop for futility"]
    assert "futility" not in boundaries(opened, "Ignored")
    assert boundaries(closed, "Harmful")["futility"].z == pytest.approx([0, norm.isf(0.3)])


def test_a_stopped_arm_would_have_faced_the_level_that_it_had_at_its_stop():
    trial = supplied("A", "B", looks=[0.5, 1], spending="split")
    for arm, p in (("A", 0.4), ("B", 1e-9)):
        trial.supply_p_value(arm, p, source="Simulated", fraction=0.5)
        trial.look(arm)
    trial.stop_arm("A", reason="Futility")
    # By hand: 7/8 of the level is left for the end, and B's discovery has doubled 0.005.
    ahead = boundaries(trial.state, "A")["benefit ahead"]
    assert ahead.z[-1] == pytest.approx(norm.isf(0.01 * 7 / 8))


def test_a_two_sided_path_has_a_boundary_for_harm_too():
    lines = boundaries(monitored(sided=2).state, "Harmful")
    assert lines["harm"].z == [-z for z in lines["benefit"].z]


def test_the_forest_plot_names_the_arms_that_ended_early(opened):
    assert "Early, Dropped ended early" in forests(opened)[0].caption
