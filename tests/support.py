"""What tests of several layers share."""

import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from trialapp.endpoints import Cohort
from trialapp.planning.what_if import starting_point

ROOT = Path(__file__).resolve().parent.parent

# Names that some page, query, file name, script or spreadsheet would take for code.
AWKWARD_NAMES = ["=1+2", "<b>x</b>", "$5_$ #x", 'a"b\\', "Δόση α", "治疗组", "[a](b) *c* :red[d]"]


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / name).read_text("utf-8"))


def unavailable(what):
    """Skip for a missing browser or server; in CI, which installs them, fail."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must install it")
    pytest.skip(f"{what} is not installed")


def program(*names):
    """The path of the first of these programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or unavailable(names[0])


def real_file(name):
    """A public file that may not be copied into the project, from a folder beside it."""
    path = ROOT.parent / "shared" / "real" / name
    if not path.exists():
        pytest.skip(f"{name} is a public file that is not part of the project, and is absent")
    return path


def notes(state, arm=None):
    """The notes on an arm, or on the trial, each with its record."""
    noted = (record for record in state.records if record.event.kind == "note_added")
    return [(record, record.event.text) for record in noted if record.event.arm == arm]


def recorded(state):
    """The decisions as the ledger holds them."""
    steps = (record.event for record in state.records if record.event.kind == "arms_decided")
    return [decision for step in steps for decision in step.decisions]


def a_plan(state, endpoint, better, effect, **changes):
    """The Plan screen's starting values, with this effect typed in."""
    start = starting_point(state, endpoint, better, blank=False)
    return start.model_copy(update={"effect": effect, **changes})


def samples(method, *groups):
    return [method.endpoint.sample([Cohort(**vars(group))]) for group in groups]


def compared(method, arm, control):
    """The test's name, the p-value and the effect for two groups."""
    test, p, effect = method.compare(*samples(method, arm, control))
    return SimpleNamespace(test=test.name, p_value=p, **effect._asdict())
