"""Curves, bars and models' words in the charts and in every format of report."""

import pytest

from tests.models.cases import TESTS, adjusted, counted, dated, patients, trial_of
from tests.reports.reading import sheet_rows, text_of, workbook
from tests.support import AWKWARD_NAMES
from trialapp.charts import groups, groups_screen, paper, screen
from trialapp.charts.forest import forests
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.trial.examples import examples
from trialapp.trial.ledger.blinding import blind


def chart_of(frame, endpoint, **design):
    trial = trial_of(frame, endpoint, **design)
    trial.decide("A")
    state = blind(trial.state)
    return groups.chart(state, state.ended[0])


def test_curves_and_numbers_at_risk_by_hand_are_drawn_alike_on_screen_and_paper():
    """The arm's four leave at 1 (event), 2 (censored), 3 (event) and 4 (censored)."""
    rows = [("A", t, t % 2, 1) for t in (1, 2, 3, 4)] + [("Control", t, 1, 1) for t in (0, 2)]
    chart = chart_of(counted(*rows, columns=["arm", "time", "outcome"]), "survival")
    corners = [[0, 100], [1, 75], [3, 37.5], [4, 37.5]]
    curve, at_risk, *_ = groups_screen.draw(chart).data
    assert [list(pair) for pair in zip(curve.x, curve.y, strict=True)] == corners
    assert (curve.line.shape, at_risk.x, at_risk.text) == ("hv", (0, 1, 2, 3, 4), tuple("44321"))
    (figure,) = paper.figures(chart)
    assert figure.axes[0].lines[0].get_xydata().tolist() == corners
    assert [text.get_text() for text in figure.axes[1].texts] == list("4432121100")
    assert "Median time: 3 with A, and 1 with Control" in chart.caption


def test_bars_stack_each_groups_shares_in_the_order_of_the_numbers():
    rows = ("A", 2, 5), ("A", 10, 15), ("Control", -1, 10), ("Control", 2, 20), ("Control", 10, 10)
    chart = chart_of(counted(*rows), "ordinal")
    expected = [("-1", (0, 25)), ("2", (25, 50)), ("10", (75, 25))]
    assert [(bar.name, bar.x) for bar in groups_screen.draw(chart).data] == expected
    (figure,) = paper.figures(chart)
    assert [bar.get_x() for bar in figure.axes[0].patches] == [0, 0, 0, 25, 25, 75]


def test_ratios_are_on_a_log_axis_with_their_margin():
    trial = trial_of(patients("survival"), "survival", margin=1.3)
    trial.decide("A")
    (chart,) = forests(trial.state)
    layout, (figure,) = screen.forest(chart).layout, paper.figures(chart)
    assert (layout.xaxis.type, [shape.x0 for shape in layout.shapes]) == ("log", [1, 1.3])
    upright = [line.get_xdata()[0] for line in figure.axes[0].lines[:2]]
    assert (figure.axes[0].get_xscale(), upright) == ("log", [1, 1.3])
    assert chart.favours == ("arm", "control")


@pytest.mark.parametrize("extension", ["pdf", "docx", "xlsx", "html"])
def test_the_example_and_awkward_categories_come_whole_in_each_format(extension):
    def written(trial):
        return FORMATS[extension].write(build.build(blind(trial.state)))

    text = text_of(extension, data := written(examples()["lung"].draft()))
    for words in (
        "by a Cox model, stratified by period and stage, and adjusted for age (one-sided)",
        "Kaplan-Meier curves: Arm C and Standard care",
        "Simulated data",
    ):
        assert words in text
    assert "curves: Arm D" not in text
    if extension == "xlsx":
        compared = {row["Comparison"] for row in sheet_rows(workbook(data)["At risk"])}
        assert compared == {"Arm A", "Arm B", "Arm C"}
    names, frame = [*AWKWARD_NAMES[:4], "_last"], patients("ordinal")
    frame = frame.assign(outcome=[names[score - 1] for score in frame.outcome])
    trial = trial_of(
        frame.rename(columns={"age": "<i>$a$"}), "ordinal", categories=names, covariates=["<i>$a$"]
    )
    trial.decide("A")
    text = text_of(extension, written(trial))
    assert [name for name in (*names, "<i>$a$") if name not in text] == []


@pytest.mark.parametrize("test", TESTS)
def test_batches_stops_renaming_and_later_rows_reach_closed_and_earlier_reports(store, test):
    frame = dated(patients(TESTS[test][0], 500, arms=("Control", *"ABCD")))
    trial = trial_of(frame[:400], into=store, **adjusted(test))
    trial.decide_batch(["A", "B"], name="Spring")
    then = text_of("html", FORMATS["html"].write(build.build(build.report_state(trial))))
    stopped = trial.stop_arm("C", reason="Liver injury")
    trial.rename_arm("Control", "Usual care", reason="Clearer")
    trial.record_patients(frame)
    earlier, closed = (
        text_of("html", FORMATS["html"].write(build.build(build.report_state(trial, **which))))
        for which in ({"as_of": 2}, {"closed": True})
    )
    assert (earlier, stopped.crude, trial.verify().ok) == (then, False, True)
    assert "all the rows again" in closed
    assert not trial.decisions().overturned.any()
