import pytest

from tests.reports import reading
from tests.reports.trials import awkward, eventful
from tests.support import a_plan
from trialapp.planning import saved
from trialapp.reports.model import CLOSED_MARK


@pytest.fixture
def trial(store):
    return store.add(eventful("Trial"))


@pytest.mark.parametrize("extension", ["pdf", "docx", "xlsx", "HTML", "R", "csv"])
def test_the_extension_picks_the_format(trial, cli, tmp_path, extension):
    path = tmp_path / f"report.{extension}"
    result = cli("report", "trial", "--output", path)
    assert (result.status, result.out) == (0, "")
    assert trial.state.fingerprint in result.err
    text = reading.text_of(extension.lower(), path.read_bytes())
    assert ("0.29" if extension in ("pdf", "docx", "HTML") else "0.285378") in text  # the last p


def test_an_earlier_reports_fingerprint_verifies_against_the_longer_ledger(trial, cli, tmp_path):
    path = tmp_path / "report.html"
    fingerprint = cli("report", "Trial", "--output", path, "--as-of", 1).err.split()[-1]
    text = reading.text_of("html", path.read_bytes())
    assert "Of 1 arm that has ended" in text
    assert fingerprint in text
    assert fingerprint != trial.state.fingerprint
    assert cli("verify", "Trial", "--fingerprint", fingerprint).status == 0


def test_a_closed_report_with_what_ifs_must_be_asked_for(trial, cli, tmp_path):
    scenario = a_plan(trial.open_state, "binomial", "higher", 0.6)
    for name in ("One", "Two"):
        trial.atomically(lambda draft, name=name: saved.save(draft, name, scenario))
    path = tmp_path / "report.html"
    wanted = (CLOSED_MARK, "7,919", "Appendix 1. What-if: Two", "Appendix 2. What-if: One")
    cli("report", "Trial", "--output", path)
    assert not any(words in reading.text_of("html", path.read_bytes()) for words in wanted)
    cli("report", "Trial", "--output", path, "--closed", "--what-if", "Two", "--what-if", "One")
    assert all(words in reading.text_of("html", path.read_bytes()) for words in wanted)


def test_a_character_without_a_font_is_named_on_standard_error(store, cli, tmp_path):
    store.add(awkward(["\U00050000"], name="Trial"))
    result = cli("report", "Trial", "--output", tmp_path / "report.pdf")
    assert (result.status, "[U+50000]" in result.err) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Trial", "--output", "report.doc"], "must end in one of .pdf, .docx"),
        (["Other", "--output", "kept.csv"], "no trial called 'Other'"),
        (["Trial", "--output", "kept.csv", "--as-of", "4"], "from 1 to 3"),
        (["Trial", "--output", "kept.csv", "--as-of", "0"], "from 1 to 3"),
        (["Trial", "--output", "kept.csv", "--closed"], "--closed does not apply"),
        (["Trial", "--output", "kept.csv", "--db", "none.db"], "no database"),
        (["Trial", "--output", "report.pdf", "--what-if", "X"], "No what-if called 'X'"),
        (["Trial", "--output", "none/report.csv"], "its folder does not exist"),
        (["Trial", "--output", "folder.csv"], "folder.csv cannot be written"),
    ],
)
def test_bad_input_is_named_and_no_file_changes(
    trial, cli, tmp_path, monkeypatch, arguments, cause
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.csv").write_text("kept")
    (tmp_path / "folder.csv").mkdir()
    before = sorted(tmp_path.iterdir())
    result = cli("report", *arguments)
    assert (result.status, cause in result.err) == (2, True), result.err
    assert (sorted(tmp_path.iterdir()), (tmp_path / "kept.csv").read_text()) == (before, "kept")
