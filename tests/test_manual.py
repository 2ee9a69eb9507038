"""The examples in the public docstrings and in docs/python.md and looks.md.

Their levels are LOND's by hand, and their p-values Fisher's by hand or from R.
"""

import doctest
import inspect
import re

import pytest

import trialapp
from tests.support import ROOT
from trialapp.online.result import OnlineResult
from trialapp.store.handle import Trial
from trialapp.store.store import Store

PAGE = (ROOT / "docs" / "python.md").read_text("utf-8")
FOR_THE_APP = {"state", "open_state", "can_edit", "lines", "access_history", "once", "atomically"}
FOR_THE_APP |= {"packed_rows", "role", "unblinded", "can_save_what_ifs"}
PUBLIC = {
    **{name: getattr(trialapp, name) for name in trialapp.__all__ if name != "__version__"},
    **{name: getattr(Store, name) for name in ("create", "get", "names", "close")},
    **{n: getattr(Trial, n) for n in dir(Trial) if not n.startswith("_") and n not in FOR_THE_APP},
    "to_frame": OnlineResult.to_frame,
    "rejected_at": OnlineResult.rejected_at,
}


def run(text, name):
    examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_each_parameter_and_an_example_that_holds(name):
    manual = inspect.getdoc(PUBLIC[name])
    signature = inspect.signature(PUBLIC[name]) if inspect.isfunction(PUBLIC[name]) else None
    headings = {word for line in manual.split("\n") for word in line.replace("*", "").split(", ")}
    described = set(signature.parameters if signature else ()) - {"self", "design"}
    assert described <= headings
    failed, attempted = run(manual, name)
    assert (failed, attempted > 1) == (0, True)


def test_the_page_names_the_whole_surface_and_its_examples_hold():
    assert [name for name in PUBLIC if name not in PAGE] == []
    assert "```python" not in PAGE  # only pycon blocks are run
    failed, attempted = run(PAGE, "python.md")
    assert (failed, attempted > 10) == (0, True)


def test_the_example_of_a_meeting_holds():
    failed, attempted = run((ROOT / "docs" / "looks.md").read_text("utf-8"), "looks.md")
    assert (failed, attempted > 5) == (0, True)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name
)
def test_each_link_leads_to_a_file_and_a_heading_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
