"""docs/tutorial.md, by its commands and in the app. Its figures are confirmed by its R check."""

import doctest
import re
import shlex
import subprocess

import pytest

from tests.browser import tutorial
from tests.browser.driver import Server, chromium, new_page
from tests.reports import reading
from tests.support import ROOT, program

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def check_the_end(report):
    first = reading.pdf_pages(report.read_bytes())[0]
    assert "To resolve: Whether to graduate Drug B." in first
    assert "2 graduate: Drug A and Drug B." in first
    assert "p = 0.00075 needed ≤ 0.0164" in first


def test_its_commands_print_what_it_says(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(ROOT / "data")
    names = {}

    def printed(command):
        name, *arguments = shlex.split(command)
        if name == "trialapp":
            status, out, err = cli(*arguments)
            assert status == 0, err
            return out or err
        return subprocess.check_output([program(name), *arguments], text=True)

    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", PAGE):
        if kind == "pycon":
            examples = doctest.DocTestParser().get_doctest(block, names, "tutorial", None, 0)
            assert doctest.DocTestRunner().run(examples, clear_globs=False).failed == 0
            names = examples.globs
            continue
        for step in block.split("$ ")[1:]:
            command, _, wanted = step.partition("\n")
            assert doctest.OutputChecker().check_output(wanted, got := printed(command), LOOSELY), (
                got
            )
    check_the_end(tmp_path / "report.pdf")


@pytest.mark.browser
def test_its_steps_in_the_app_give_the_same_report(db, tmp_path):
    assert all(f"| {label.removesuffix(' (optional)')} |" in PAGE for label in tutorial.DESIGN)
    with Server(db, tmp_path) as server, chromium() as browser:
        check_the_end(tutorial.follow(new_page(browser), server))
