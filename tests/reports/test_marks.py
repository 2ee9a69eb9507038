"""Every output has the same warnings and marks. The trials are those of tests/trial/cases.py."""

import json

import pytest

from tests.reports import reading
from tests.trial.cases import drifting, reversed_by_time, troubled
from trialapp.charts import model
from trialapp.charts.forest import forests
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.trial.ledger.blinding import blind

MARKS = ["graduate (overturned)", "harm signal (stop for futility)", "stopped", "graduate"]
DRIFTING = """arm,enrolled,n,events
A,2025-03-01,200,80
A,2025-09-01,400,60
Control,2025-03-01,400,160
Control,2025-09-01,200,30
"""


def written(trial, extension):
    return FORMATS[extension].write(build.build(blind(trial.state)))


def test_the_pdfs_first_page_has_the_harm_signal_the_overturned_graduate_and_the_stop():
    page = reading.pdf_pages(written(troubled(), "pdf"))[0]
    assert page.index("Harm signal: patients on Bravo") < page.index("another result for Alfa")
    for words in ("Graduate (overturned)", "(52/150 (34.7%) against", "liver injury", "Echo"):
        assert words in page
    assert "no effect" not in page


@pytest.mark.parametrize("extension", ["pdf", "docx", "html", "xlsx"])
def test_each_report_has_every_mark(extension):
    text = reading.text_of(extension, written(troubled(), extension)).lower()
    assert [mark for mark in MARKS if mark not in text] == []


def test_the_csv_and_the_charts_have_the_marks():
    rows = reading.csv_rows(written(troubled(), "csv"))
    assert [(row["harm_signal"], row["overturned"], row["recommendation"]) for row in rows] == [
        ("False", "True", "graduate"),
        ("True", "False", "stop for futility"),
        ("False", "False", "stopped"),
        ("False", "False", "graduate"),
    ]
    state = blind(troubled().state)
    drawn = (
        model.trajectory(state).points,
        forests(state)[0].effects,
        model.timeline(state).bars[1:5],
    )
    assert [[item.status for item in items] for items in drawn] == [MARKS] * 3


def test_a_warning_reads_the_same_in_every_report_and_from_analyse(cli, tmp_path):
    trial = drifting()
    (warning,) = trial.decide("A").warnings
    assert warning in reading.pdf_pages(written(trial, "pdf"))[0]
    for extension in ("docx", "html", "xlsx", "csv"):
        assert warning in reading.text_of(extension, written(trial, extension))
    (tmp_path / "file.csv").write_text(DRIFTING)
    done = cli("analyse", tmp_path / "file.csv", "--better", "lower", "--format", "json")
    document = json.loads(done.out)
    assert (warning in done.err, document["warnings"]) == (True, [f"'A': {warning}"])
    assert document["guarantee"]["standing"] == "none"


def test_r_agrees_with_a_stop_and_with_a_supplied_direction(tmp_path):
    directed = reversed_by_time(sided=2)
    directed.supply_p_value("A", 0.0008, source="Stratified", direction="worse")
    directed.decide("A")
    directed.register_arm("B")
    directed.stop_arm("B", reason="No supply")
    for trial in (directed, troubled()):
        done = reading.run_r(written(trial, "r"), tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
    assert "Overturned by later corrections, which this check does not use: Alfa" in done.stdout
    assert reading.run_r(written(directed, "r").replace(b"worse ", b"better "), tmp_path).returncode
