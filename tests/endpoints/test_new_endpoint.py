"""An endpoint from outside the source. P-values and the interval are R 4.2.2's poisson.test."""

import json

import pytest

import trialapp
from tests.reports.reading import csv_rows, run_r, text_of
from trialapp import TrialError, endpoints
from trialapp.charts.forest import forests
from trialapp.planning.what_if import starting_point
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.simulation import rest_of_trial
from trialapp.store import export
from trialapp.trial import corrections

ONE_SIDED = pytest.approx(3.20316167705579e-05, rel=1e-12)
RATIO = pytest.approx((0.287962234461054, 0.137767942368921, 0.558478428456331), rel=1e-9)
FILE = "arm,n,infections,days\nControl,100,41,3050\nA,100,12,3100\n"


@pytest.fixture
def trial(store, infections):
    """Arm A has 12 infections in 3,100 days, in two entries, and its control 41 in 3,050."""
    trial = store.create("Wards", endpoint="infections", better="lower", bound=10)
    for arm in "AB":
        trial.register_arm(arm)
    trial.record_outcomes("Control", n=100, infections=41, days=3050)
    trial.record_outcomes("A", n=60, infections=7, days=1900)
    trial.record_outcomes("A", n=40, infections=5, days=1200)
    trial.record_outcomes("B", n=70, infections=60, days=2000)
    return trial


def test_its_arms_are_decided_stored_verified_and_restored(trial, tmp_path):
    trial.decide("A")
    other = trialapp.open_store(tmp_path / "other.db")
    restored = export.restore(other, export.export_bytes(trial), "export.json")
    (row,) = restored.decisions().itertuples()
    assert (row.n, row.infections, row.days, row.control_days) == (100, 12, 3100, 3050)
    assert (row.p_value, row.level, row.recommendation) == (
        ONE_SIDED,
        pytest.approx(0.005),
        "graduate",
    )
    assert (row.estimate, row.ci_low, row.ci_high) == RATIO
    assert restored.verify().ok


def test_a_ratio_is_read_against_1_and_not_against_0(trial):
    trial.revise_design(sided=2, reason="Harm too")
    found = [trial.decide(arm).recommendation for arm in "AB"]
    assert found == ["graduate", "stop for harm"]
    assert forests(trial.state)[0].neutral == 1


@pytest.mark.parametrize("extension", ["pdf", "docx", "xlsx", "html"])
def test_each_report_has_its_words_and_only_a_closed_one_its_running_arm(trial, extension):
    trial.decide("A")
    shown, closed = (
        text_of(extension, FORMATS[extension].write(build.build(state)))
        for state in (trial.open_state, trial.state)
    )
    assert "12 in 3,100 days" in shown
    assert "Ratio of the rate of infection (arm over control)" in shown
    assert "by a conditional Poisson test (one-sided)" in shown
    assert [" 2,000 days" in text or " 2000 " in text for text in (shown, closed)] == [False, True]


@pytest.mark.parametrize("sided", [1, 2])
def test_r_agrees_and_the_csv_has_its_columns(trial, tmp_path, sided):
    trial.revise_design(sided=sided, alpha=0.1, reason="Either")
    trial.decide_batch(["A", "B"], name="Both")
    report = build.build(trial.open_state)
    checked = run_r(FORMATS["r"].write(report), tmp_path)
    assert (checked.returncode, "Decisions checked: 2" in checked.stdout) == (0, True)
    assert [row["infections"] for row in csv_rows(FORMATS["csv"].write(report))] == ["12", "60"]


def test_a_correction_is_rechecked(trial):
    trial.decide("A")
    entry = trial.state.current_entries("A")[0]
    trial.correct_outcomes(entry, n=60, infections=15, days=1900, reason="Late cultures")
    check = corrections.recheck(trial.state, trial.state.ended[0])
    assert check.p_value == pytest.approx(0.00409516288041449, rel=1e-12)


def test_its_fields_are_the_roles_of_a_file(infections, cli, store, tmp_path):
    (path := tmp_path / "wards.csv").write_text(FILE.replace("days", "Bed days"))
    flags = ["--endpoint", "infections", "--better", "lower", "--column", "days=Bed days"]
    (decision,) = json.loads(cli("analyse", path, *flags, "--format", "json").out)["decisions"]
    assert (decision["p_value"], decision["days"]) == (ONE_SIDED, 3100)
    assert cli("import", path, "--trial", "T", *flags).status == 0
    path.write_text(FILE.replace("days", "Bed days").replace("100,12,3100", "130,15,4000"))
    assert cli("import", path, "--trial", "T", "--replace").status == 0
    assert store.get("T").decide("A").group["days"] == 4000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE.replace("12,3100", "12,3"), "Row 3 is refused: days is 3; it must be"),
        (FILE.replace("12,3100", "12,"), "Row 3 is refused: days is missing"),
        (FILE.replace("days", "nights"), "is known to hold the days at risk"),
        ("arm,outcome\nControl,1\nControl,0\nA,0\nA,0\n", "One column cannot hold infections"),
    ],
)
def test_a_file_that_does_not_fit_it_is_refused_by_name(infections, cli, tmp_path, text, message):
    (path := tmp_path / "wards.csv").write_text(text)
    run = cli("analyse", path, "--endpoint", "infections", "--better", "lower")
    assert (run.status, message in run.err) == (2, True), run.err


def test_another_endpoints_figures_are_refused(trial):
    with pytest.raises(TrialError, match="give n, infections and days, not events"):
        trial.record_outcomes("A", n=10, events=3)


def test_without_power_or_simulation_of_its_own_it_borrows_no_others(trial):
    with pytest.raises(TrialError, match="no power calculation for the endpoint infections"):
        starting_point(trial.state, "infections", "lower", blank=False)
    with pytest.raises(TrialError, match="no simulation of the endpoint infections"):
        rest_of_trial.facts(trial.state)


def test_a_trial_whose_endpoint_is_unknown_here_is_refused_by_name(trial):
    del endpoints.ENDPOINTS["infections"]
    with pytest.raises(TrialError, match="endpoint is 'infections'; it must be one of binomial"):
        trial.decide("A")


def test_a_name_that_is_taken_cannot_be_registered(infections):
    with pytest.raises(ValueError, match="already an endpoint called 'infections'"):
        endpoints.register(type(infections)())
