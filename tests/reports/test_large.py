"""Reports far longer than any real trial's."""

import io
import subprocess
import sys

import pypdf
import pytest

from tests.benchmarks.trials import large_trial
from tests.capped import capped
from tests.reports import reading
from tests.reports.trials import awkward, eventful, wordy
from trialapp import TrialError
from trialapp.reports import build
from trialapp.reports.writers import pdf


def test_the_pdf_of_2000_dated_arms_is_made_within_a_small_servers_memory(store, tmp_path):
    trial, path = store.add(large_trial(2000)), tmp_path / "report.pdf"
    done = capped("report", trial.name, "--output", path)
    assert done.returncode == 0, done.stderr
    pages = pypdf.PdfReader(path).pages
    assert "Of 2,000 arms that have ended" in reading.spaced(pages[0].extract_text())
    assert f"Page {len(pages)} of {len(pages)}" in reading.spaced(pages[-1].extract_text())


def test_a_report_too_long_for_a_pdf_is_refused_and_comes_as_html(store, cli, tmp_path):
    name = store.add(wordy()).name
    refused = cli("report", name, "--output", tmp_path / "report.pdf")
    assert refused.status == 2
    assert "the limit is 11,000,000. Take it as HTML" in refused.err
    assert cli("report", name, "--output", tmp_path / "report.html").status == 0


def test_a_typesetter_that_is_killed_for_its_memory_leaves_a_message(monkeypatch):
    run, killed = subprocess.run, [sys.executable, "-c", "import os; os.kill(os.getpid(), 9)"]
    monkeypatch.setattr(subprocess, "run", lambda command, **pipes: run(killed, **pipes))
    with pytest.raises(TrialError, match=r"more memory than is free\. Try another format"):
        pdf.write(build.build(eventful().state))


def test_a_name_wider_than_its_column_is_broken_and_loses_no_letter():
    name = "W" * 60 + "Pembrolizumab_" * 10
    first = pypdf.PdfReader(io.BytesIO(pdf.write(build.build(awkward([name]).state)))).pages[0]
    table = first.extract_text().partition("and resolution")[2].partition("Stop for futility")[0]
    assert "".join(table.split()).startswith(name)
    # The column is 36 mm, which is 102 pt, and a bold W of 9.5 pt is over 9 pt wide.
    assert 5 < len(table.split()[0]) < 102 / 9
