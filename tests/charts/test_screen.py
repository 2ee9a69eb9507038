"""What the Plotly charts show. The figures are those of tests/reports/trials.py, by hand."""

import math

import pytest

from tests.models.cases import patients, trial_of
from tests.reports.trials import P_VALUES, awkward, eventful
from trialapp.charts import model, screen
from trialapp.charts.forest import forests
from trialapp.trial import levels
from trialapp.trial.examples import examples
from trialapp.trial.ledger.blinding import blind


@pytest.fixture(scope="module")
def state():
    return blind(eventful().state)


def traces(figure):
    return {trace.name: trace for trace in figure.data if trace.name}


def test_the_trajectory_has_each_level_and_p_value_over_its_arms_name(state):
    figure = screen.trajectory(model.trajectory(state))
    drawn, axis = traces(figure), figure.layout.xaxis
    assert axis.ticktext == ("A", "C", "B", "4th", "5th", "6th", "7th", "8th")
    assert axis.tickvals == tuple(range(1, 9))
    assert drawn["Level"].y == pytest.approx((0.02, 0.04, 0.03))
    assert drawn["If all are discoveries"].y[-1] == pytest.approx(0.07)
    missed, overturned = drawn["Stop for futility"], drawn["Graduate (overturned)"]
    assert (missed.x, missed.y) == ((3,), pytest.approx((P_VALUES[2],)))
    assert (overturned.text, overturned.marker.symbol) == (("↓", ""), "x")  # A is below the axis
    assert [(mark.x, mark.text) for mark in figure.layout.annotations] == [(2.5, "N 5 → 8")]
    assert not any("e" in tick for tick in figure.layout.yaxis.ticktext)


def test_the_forest_plot_groups_the_arms_under_their_controls():
    (chart,) = forests(examples()["walking"].draft().state)
    figure = screen.forest(chart)
    rows = figure.layout.yaxis.ticktext
    assert rows == (
        *("<b>Against Placebo</b>", "Arm A", "Arm B", "Arm C", "Arm D"),
        *("<b>Against Arm B</b>", "Arm F", "Arm G"),
    )
    assert [rows[row] for row in traces(figure)["Graduate"].y] == ["Arm B", "Arm D", "Arm F"]


def test_the_forest_plot_has_each_estimate_with_its_interval(state):
    drawn = traces(screen.forest(forests(state)[0]))["Graduate (overturned)"]
    assert drawn.x == pytest.approx((52.5, 20))
    ends = drawn.x[0] - drawn.error_x.arrayminus[0], drawn.x[0] + drawn.error_x.array[0]
    assert ends == pytest.approx((33.2, 66.5), abs=0.05)  # Newcombe's, from R's prop.test


def test_the_words_for_who_is_favoured_meet_at_no_effect(state):
    survival = trial_of(patients("survival"), "survival")
    survival.decide("A")
    # Plotly gives a log axis's range in logs, where a ratio of 1 is 0 too.
    for chart, left in ((forests(state)[0], "control"), (forests(survival.state)[0], "arm")):
        layout = screen.forest(chart).layout
        (low, high), (first, second) = layout.xaxis.range, layout.annotations
        assert first.x == second.x == pytest.approx(-low / (high - low))
        assert not math.isclose(first.x, 0.5, abs_tol=0.05)
        assert (first.text, first.xanchor, second.xanchor) == (
            f"favours<br>{left}",
            "right",
            "left",
        )


def test_the_timeline_has_each_arms_enrolment_and_analysis():
    figure = screen.timeline(model.timeline(examples()["lung"].draft().state))
    row = figure.layout.yaxis.ticktext.index("Arm D")
    (bar,) = (trace for trace in figure.data if trace.type == "bar" and row in trace.y)
    assert (bar.base, bar.x) == (("2024-01-01",), (731 * 86_400_000,))  # in milliseconds
    assert (traces(figure)["Running"].x, traces(figure)["Running"].y) == (("2027-01-15",), (row,))


def test_the_charts_of_other_procedures_and_of_an_amendment_draw_the_levels_given(state):
    points = model.trajectory(state).points
    drawn = traces(screen.procedures(points, {"Mine": [0.01, 0.02, 0.03]}))
    assert (drawn["Mine"].x, drawn["Mine"].y) == ((1, 2, 3), (0.01, 0.02, 0.03))
    outlooks = {
        "Old": levels.Outlook([4], [0.03], [0.03]),
        "New": levels.Outlook([4], [0.01], [0.02]),
    }
    drawn = traces(screen.amendment(outlooks))
    assert (drawn["Old, no more discoveries"].y, drawn["New, all discoveries"].y) == (
        (0.03,),
        (0.02,),
    )


def test_a_users_markup_stays_text_and_the_legend_is_clear_of_the_toolbar():
    layout = screen.forest(forests(awkward(["<b>x</b>", "$5_$"]).state)[0]).layout
    assert layout.yaxis.ticktext[1:] == ("&lt;b&gt;x&lt;/b&gt;", "&#36;5_&#36;")
    assert (layout.legend.y, layout.legend.yref) == (0, "container")
