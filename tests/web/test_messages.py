"""Refusals name fields as the screen labels them. The labels here are read from the screen."""

import re

import pytest

from tests.web.screen import Screen
from trialapp.errors import TrialError
from trialapp.readers import without_flags
from trialapp.trial import make_design
from trialapp.web.widgets.field_names import worded

CODE = re.compile(r"\w_\w|--\w|\w=|\b(w0|b0|lam|tau|sigma|sd|se|df|n|better:|sided|lond)\b(?!-)")
BAD = "\x07"  # no number, date or name
RATES = {"endpoint": "binomial", "better": "higher", "bound": 10}
BETTER = "Which is better for the patient?"


def walk(screen, button, good, may_pass=()):
    """Spoil each text field in turn. Returns how many there were."""
    typed = {label: f.value for label, f in screen.fields.items() if f.type.startswith("text_")}
    for label in (label for label in typed if not label.startswith(may_pass)):
        said = screen.press(button, {**typed, **good, label: BAD}).alerts[-1]
        named = re.findall("“(.+?)”", said) or re.findall(r"^The (reason) is", said)
        assert any(label.lower().startswith(name.lower()) for name in named), (label, said)
        assert not CODE.search(said), said
        screen.set(label, typed[label])
    return len(typed)


@pytest.mark.parametrize(
    ("choices", "fields"),
    [
        ({BETTER: "higher", "Procedure": "lord3", "Sequence": "power:S"}, 12),
        ({"Endpoint": "normal", BETTER: "higher", "Test": "z", "Procedure": "addis"}, 11),
        (
            {"Endpoint": "ordinal", BETTER: "higher", "Sequence": "My own numbers"}
            | {"Your numbers": "0.1 " * 10},
            9,
        ),
        (
            {"Endpoint": "survival", BETTER: "longer", "Procedure": "online-bh"}
            | {"Planned fractions": "0.5, 1", "Spending function": "power"},
            13,
        ),
    ],
)
def test_every_field_of_a_design_is_named_by_its_label(choices, fields):
    screen = Screen("trials")
    for label, value in choices.items():
        screen.set(label, value)
    assert walk(screen, "Create the trial", {"Trial's name": "T"}, "Name here") >= fields


P_VALUE = {"P-value (one-sided)": "0.1", "Source": "Model"}
REASON = {"Reason": "A slip"}


@pytest.mark.parametrize(
    ("arm", "action", "button", "good"),
    [
        ("", None, "Register the arm", {"Arm's name": "New"}),
        ("A", "correct", "Record the correction", REASON),
        ("A", "supply", "Record the p-value", P_VALUE),
        ("A", "plan", "Change its plan", REASON | {"Opens (optional)": "2025-01-01"}),
        ("A", "note", "Record the note", {}),
        ("A", "rename", "Rename it", REASON | {"New name": "Alfa"}),
        ("B", "withdraw", "Withdraw the arm", {}),
    ],
)
def test_every_field_on_an_arm_is_named_by_its_label(store, arm, action, button, good):
    trial = store.create("T", endpoint="normal", better="higher", looks=[0.5, 1], arm_size=40)
    for name in "AB":
        trial.register_arm(name)
    trial.record_outcomes("A", n=20, mean=1, sd=2)
    assert walk(Screen("arms", "T").arm(arm, action), button, good)
    assert len(trial.state.records) == 4


def test_every_field_of_an_estimate_and_of_the_grid_is_named_by_its_label(store):
    trial = store.create("T", **RATES)
    trial.register_arm("A")
    screen = Screen("arms", "T").arm("A", "supply").set("I have an estimate", True)
    good = {"Kind of estimate": "difference", "Estimate": "0.1"}
    interval = {"95% interval from": "0", "95% interval to": "0.2"}
    assert walk(screen, "Record the estimate", good | interval, "Standard error") == 6
    error = dict.fromkeys(interval, "") | {"Standard error": "0.1"}
    assert walk(screen, "Record the estimate", good | error, "95%") == 6

    screen.tab("Enter counts").set("Enrolment dates", True).set("Missing outcomes", True)
    good = {"New arm's name, row 1": "B"}
    for row in ("Control", "A", "row 1"):
        good |= {f"New patients, {row}": "20", f"Events, {row}": "5"}
    blank = tuple(label for label in screen.fields if label.endswith("row 2"))
    assert walk(screen, "Save the counts", good, blank) == 18
    assert len(trial.state.records) == 2


def test_a_new_control_and_a_new_bound_are_named_by_their_labels(store):
    store.create("T", **RATES)
    screen = Screen("arms", "T").tab("Control and design")
    assert screen.press("Change the control").alerts[0].startswith("“New control” is missing")
    screen = Screen("arms", "T").tab("Control and design").set("Error rate (alpha)", "5")
    assert screen.press("Revise the design").alerts[0].startswith("“Error rate (alpha)” is 5;")
    store.get("T").register_arm("A")
    store.get("T").supply_p_value("A", 0.5, source="Model")
    assert Screen("decide", "T").tab("Amend N").set("New N", "0").alerts[0].startswith("“New N”")


@pytest.mark.parametrize(
    ("settings", "in_python", "in_the_app"),
    [
        ({"better": None}, "(better: higher or lower)", f"under “{BETTER}”"),
        ({"arm_size": 0}, "arm_size is 0", "“Most patients in an arm” is 0"),
        ({"procedure": "lord3", "b0": 1}, "alpha - w0 = 0.025", "at most 0.025, the error rate"),
        ({"procedure": "addis", "lam": 0.9}, "below tau = 0.5", "the discarding threshold, 0.5"),
        (
            {"procedure": "saffron", "looks": [0.5, 1]},
            "one of bonferroni, lond",
            "as the “Procedure”",
        ),
        ({"test": "fisher", "strata": ["site"]}, "The test fisher", "“Fisher's exact test”"),
        # A user's text that reads like a parameter or a flag is left alone.
        ({"alpha": "looks is (--w0)"}, "alpha is 'looks", "(alpha)” is 'looks is (--w0)'"),
    ],
)
def test_python_names_the_parameter_and_the_app_the_field(settings, in_python, in_the_app):
    with pytest.raises(TrialError, match=re.escape(in_python)) as refusal:
        make_design(**RATES | settings)
    assert in_the_app in worded(refusal.value)


def test_a_files_message_loses_its_flag_whatever_the_column_is_called():
    said = "Keep those with one value (--where Patient's visit (week)=VALUE)."
    assert without_flags(said) == "Keep those with one value."
