"""The fraction of a supplied result, as people write it."""

import pytest

from tests.readers.saving import delimited, workbook
from trialapp import TrialError
from trialapp.importing.contents import read_contents
from trialapp.readers import Reading
from trialapp.readers.formats.opening import open_table

SHAPES = {
    "p-values": {"p_value": "0.2"},
    "estimates": {"HR": "0.8", "se": "0.1"},
    "arms": {"n": "9", "events": "3", "control_n": "9", "control_events": "3", "p": "0.2"},
}


def read(data, **choices):
    reading = Reading(**{"looks": True} | choices)
    return read_contents(open_table(data, "file", reading), reading)


def file(cell, heading="fraction", shape="p-values"):
    return delimited([["arm", heading, *SHAPES[shape]], ["A", cell, *SHAPES[shape].values()]])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("fraction", cell) for cell in ("0.25", "0,250", "25%", "25 %", "1/4", "50 / 200")),
        ("informationRates", ".25"),
        ("Information fraction (%)", "25"),
    ],
)
def test_a_quarter_is_read_however_it_is_written(shape, heading, cell):
    assert read(file(cell, heading, shape)).arms[0].fraction == 0.25


def test_a_cell_that_excel_shows_as_a_percentage_holds_the_fraction():
    def percent(sheet):
        sheet["B2"].number_format = "0%"

    data = workbook({"S": [["arm", "Fraction (%)", "p"], ["A", 0.25, 0.2]]}, percent)
    assert read(data).arms[0].fraction == 0.25


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("fraction", c) for c in ("25", "0", "-0.5", "1/0", "half", "1/2/25")),
        ("fraction %", "0.5"),
    ],
)
def test_what_is_no_fraction_is_refused(heading, cell):
    with pytest.raises(TrialError, match="is no fraction of the planned information"):
        read(file(cell, heading))


@pytest.mark.parametrize("shape", SHAPES)
def test_without_looks_the_column_is_unused_unless_chosen(shape):
    contents = read(file("0.25", shape=shape), looks=False)
    assert contents.arms[0].fraction is None
    assert "'fraction' is not used" in " ".join(contents.notes)
    with pytest.raises(TrialError, match="without looks in the design"):
        read(file("0.25", shape=shape), looks=False, columns={"fraction": "fraction"})


def test_outcomes_take_no_fraction():
    data = b"arm,n,events,fraction\nControl,9,3,0.33\nA,8,4,0.5\n"
    assert read(data).arms[0].fraction is None
    with pytest.raises(TrialError, match="is for supplied results"):
        read(data, columns={"fraction": "fraction"})


def test_two_looks_at_one_arm_are_refused():
    with pytest.raises(TrialError, match="import the looks one by one"):
        read(b"arm,p,fraction\nA,0.2,0.5\nA,0.1,1\n")
