import csv
import io
import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT
from trialapp import spreadsheet

KIDNEY = "arm,n,events\nControl,62,19\nA,20,9\nB,20,19\nC,20,7\n"


@pytest.fixture
def analyse(cli, tmp_path):
    def run(text, flags=""):
        (tmp_path / "file.csv").write_text(text, "utf-8")
        return cli("analyse", tmp_path / "file.csv", *flags.split())

    return run


def test_json_has_the_documented_fields_and_nothing_is_stored(analyse, db):
    document = json.loads(
        analyse(KIDNEY, "--better higher --alpha 0.1 --bound 10 --format json").out
    )
    assert document["design"] == {"procedure": "lond", "alpha": 0.1, "bound": 10}
    # R's fisher.test and Newcombe's interval, to the digits given; LOND's levels by hand.
    first = {"order": 1, "arm": "A", "n": 20, "events": 9, "control_n": 62, "control_events": 19}
    first |= {"estimate": 0.14, "ci_low": -0.08, "ci_high": 0.37, "p_value": 0.1818, "level": 0.01}
    first |= {"rejected": False, "recommendation": "stop for futility"}
    first |= {"harm_signal": False, "overturned": False, "missing": 0, "control_missing": 0}
    first |= {"scale": "difference"}
    assert document["decisions"][0] == pytest.approx(first, abs=0.005)
    assert [row["level"] for row in document["decisions"]] == pytest.approx([0.01, 0.01, 0.02])
    assert document["next_level"] == pytest.approx(0.02)
    assert not db.exists()


def test_recoverys_crude_counts_graduate_casirivimab_alone(cli):
    flags = "--better lower --bound 20 --format json"
    document = json.loads(cli("analyse", ROOT / "data" / "recovery.csv", *flags.split()).out)
    (graduate,) = (row["arm"] for row in document["decisions"] if row["rejected"])
    assert graduate.lower().startswith("casirivimab")
    assert document["next_level"] == pytest.approx(0.05 / 20 * 2)


def levels(done):
    assert done.status == 0, done.err
    return [float(row["level"]) for row in csv.DictReader(io.StringIO(done.out))]


@pytest.mark.parametrize("text", [KIDNEY, "p_value\n0.18\n0.0000003\n0.46\n"])
def test_an_amendment_spreads_what_is_left(analyse, text):
    found = levels(analyse(text, "--better higher --alpha 0.1 --bound 2 --amend 1:5 --format csv"))
    assert found == pytest.approx([0.1 / 2, 0.05 / 4, 0.05 / 4 * 2])


def test_without_a_bound_the_rows_do_not_give_one(analyse):
    # The published constant of the log sequence, times log 2.
    assert levels(analyse("p\n0.5\n", "--format csv")) == pytest.approx([0.05 * 0.05351677])


def test_a_batch_is_tested_as_one_and_ignored_with_a_warning_by_other_procedures(analyse):
    text = "p_value,batch\n0.04,x\n0.03,x\n"
    assert levels(analyse(text, "--bound 2 --format csv")) == [0.05, 0.05]  # as Benjamini-Hochberg
    assert "does not use batches" in analyse(text, "--procedure saffron").err


def test_a_limit_counts_only_where_it_settles_the_test(analyse):
    assert "counts as 0.001" in analyse("p\n<0.001\n", "--bound 10").err
    done = analyse("p\n<0.001\n", "--bound 100")
    assert done.status == 2
    assert "Give the exact p-value" in done.err


def test_a_name_is_no_formula_in_csv_and_no_markup_in_the_table(analyse):
    text = "arm,p\n=1+2,0.5\n[red]x[/red],0.5\n"
    assert "1,'=1+2," in analyse(text, "--format csv").out
    assert "[red]x[/red]" in analyse(text).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--better higher or --better lower"),
        ("--better higher --bound 2", "N = 2"),
        ("--better higher --alpha 5", "alpha is 5"),
        ("--better higher --procedure bh", "cannot run a trial"),
        ("--better higher --bound 3 --amend 3:9", "the error budget is gone"),
        ("--better higher --amend soon", "AFTER:N"),
        ("--better higher --test t", "its endpoint is binomial"),
        ("--better higher --control Placebo", "has no arm 'Placebo'"),
        ("--better higher --column arm=Drug", "has no column 'Drug'"),
        ("--better higher --order Z", "'Z' is no arm under test"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(analyse, flags, message):
    done = analyse(KIDNEY, flags)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("path", sorted((ROOT / "data/templates").iterdir()), ids=lambda p: p.name)
def test_each_template_is_read_as_it_is(cli, path):
    endpoint = path.stem.partition("-")[2]
    flags = ["--better", "longer" if endpoint == "survival" else "higher"]
    flags += ["--endpoint", endpoint] * (endpoint in ("survival", "ordinal"))
    assert len(levels(cli("analyse", path, *flags, "--format", "csv"))) >= 1


@pytest.mark.parametrize(("form", "name"), [("csv", "β 药".encode()), ("table", rb"\u03b2 \u836f")])
def test_names_survive_a_code_page_that_lacks_their_letters(tmp_path, form, name):
    (tmp_path / "file.csv").write_text("arm,p_value\nβ 药,0.2\n", "utf-8")
    command = [sys.executable, "-m", "trialapp", "analyse", tmp_path / "file.csv", "--format", form]
    windows = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert name in subprocess.run(command, env=windows, capture_output=True, check=True).stdout


def test_controls_that_were_left_out_are_counted(analyse):
    text = "arm,enrolled,n,events\nControl,2025-01-01,20,5\nA,2025-01-01,20,9\n"
    text += "Control,2024-01-01,200,100\n"
    assert "200 left out" in analyse(text, "--better higher").out
    assert "200 left out" in analyse(text, "--better higher --format json").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("arm,n,Responders (percent)\nControl,400,30\nA,200,30", "give the count"),
        ("arm,n,Deaths (per 1000)\nControl,400,30\nA,200,30", "give the count"),
        ("arm,n,Deaths (day 28),Events (any)\nControl,40,3,9\nA,40,3,9", "Several columns"),
        ("arm,n,Baseline mean,SD,Mean change\nControl,50,30,9,1\nA,50,30,9,4", "Several columns"),
        ("arm,n,Mean change,SD,SD of change\nControl,50,1,9,2\nA,50,4,9,2", "Several columns"),
    ],
)
def test_a_heading_that_may_mean_something_else_is_not_guessed(analyse, text, message):
    run = analyse(text, "--better higher")
    assert (run.status, message in run.err) == (2, True)


def test_p_values_headed_two_sided_warn_in_a_one_sided_design(analyse):
    text = "arm,p (two-sided)\nA,0.001\n"
    assert "tests are one-sided" in analyse(text).err
    assert "by its heading" not in analyse(text, "--sided 2").err


def test_harm_is_not_printed_as_mere_futility(analyse):
    out = analyse("arm,n,events\nControl,300,90\nA,300,150\n", "--better lower").out
    assert "harm signal (stop for futility)" in out
    assert "no effect" not in out


@pytest.mark.parametrize(
    "text",
    [
        "arm,p_value,direction\nA,0.001,Worse\nB,0.001,better\nC,0.001,\n",
        "arm,n,events,p_value,direction\nControl,9,5,,\nA,9,8,0.001,worse\nB,9,1,0.001,better\n"
        "C,9,5,0.001,\n",
    ],
)
def test_a_column_of_directions_is_used_once_it_is_chosen(analyse, text):
    flags = "--better higher --bound 5 --column direction=direction --format json"
    rows = json.loads(analyse(text, f"{flags} --sided 2").out)["decisions"]
    assert [row["recommendation"] for row in rows] == ["stop for harm", "graduate", "significant"]
    assert "'direction' is not used" in analyse(text, "--better higher --bound 5 --sided 2").err
    assert "direction is given as worse" in analyse(text, flags).err
    assert "is no direction" in analyse(text.replace("better", "up"), flags).err


@pytest.mark.parametrize(
    ("flag", "standing"), [("", "simulation"), ("--separate-controls", "proved")]
)
def test_separate_controls_are_a_flag(analyse, flag, standing):
    text = "arm,n,events,control_n,control_events\nA,20,9,20,8\nB,20,9,20,7\n"
    done = analyse(text, f"--better higher --procedure lord++ --format json {flag}")
    assert json.loads(done.out)["guarantee"]["standing"] == standing


@pytest.mark.parametrize("form", ["json", "csv", "table"])
def test_a_stream_is_printed_alike_in_one_block_or_several(analyse, monkeypatch, form):
    stream = "p_value\n" + "0.5\n" * 7
    whole = analyse(stream, f"--bound 10 --format {form}").out
    monkeypatch.setattr(spreadsheet, "_BLOCK", 3)
    assert analyse(stream, f"--bound 10 --format {form}").out == whole
    assert whole.count("Test 7") == 1
