"""Text files as people save them. Each expected value is what the small file was typed to say."""

from datetime import date

import pytest

from tests.readers.saving import read, refusal, totals
from trialapp.readers.reading import Question

CLEAN = {"Control": (62, 19), "A": (20, 12)}


@pytest.mark.parametrize(
    "text",
    [
        "arm,n,events\nControl,62,19\nA,20,12",
        "sep=;\narm;n;events\nControl;62;19\nA;20;12\n",
        " Treatment ,Patients,RESPONDERS\nControl ,62,19\n A,20.0,12\n",
        "Table 2,,\n,,\narm,n,events\nControl,62,19\n,,\nA,20,12\n,,\n* Locked on Friday.,,\n",
        'arm,n,events,remark\nControl,62,19,\nA,20,12,"late,\nbut whole"\n',
        "arm,events\nControl,19/62\nA,12 / 20\n",
        "arm,n,events\nControl,62,19 (30.6%)\nA,20,12 (60%)\n",
        "Group\tDeaths, n/N (%)\nControl\t19/62 (31)\nA\t12/20 (60)\n",
        "arm,n,events\nControl,62,19\nA,20,12\nTotal,82,31\n",
    ],
)
def test_a_table_of_arms_in_its_usual_forms(text):
    assert totals(text) == CLEAN


def test_names_that_look_like_other_things_stay_names():
    assert list(totals("arm,n,events\nplacebo,9,1\nNA,9,2\n007,9,3\n7,9,4\n")) == [
        "placebo",
        "NA",
        "007",
        "7",
    ]


def test_a_mean_may_carry_its_sd_if_the_heading_says_so():
    found = totals("arm;n;Mean (SD)\nControl;79;4,3 (0,77)\nA;81;−4,2 ± 0,79\n")
    assert found == {"Control": (79, 4.3, 0.77), "A": (81, -4.2, 0.79)}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,20,25", "Row 3, column 'events': '25' is more events than there are patients"),
        ("A,-20,5", "Row 3, column 'n': '-20' is not a whole number"),
        ("A,20.5,5", "Row 3, column 'n': '20.5' is not a whole number"),
        ("A,20,NaN", "Row 3, column 'events': 'NaN' gives no events"),
        ("A,20,inf", "Row 3, column 'events': 'inf' is not a number"),
        ("A,20,12/21", "has another number of patients"),
        ("A,20,12 (70%)", "has a percentage that is not its share"),
        ("A,20,20-Dec", "Excel turns a count such as 12/20 into a date"),
        (",20,5", "Row 3, column 'arm': a blank names no arm"),
        ("control,20,5", "is a duplicate of row 2"),
        ("A,1,200,5", "Row 3 has more cells than the header"),
        ("Total,99,5", "looks like a total"),
        ('"A,20,5\nB,20,6', "Row 3 of file has a quotation mark"),
    ],
)
def test_a_bad_row_is_named(row, message):
    assert message in refusal(f"arm,n,events\nControl,62,19\n{row}\n")


def test_every_bad_row_is_listed_at_once_by_its_number_in_the_spreadsheet():
    message = refusal("Results\n\narm,n,mean,sd\nControl,x,1,1\n\nA,5,1,0\nB,5,2,1\nC,5,high,1\n")
    assert message.splitlines() == [
        "file has 3 bad rows, so none of it was used.",
        "Row 4, column 'n': 'x' is not a number.",
        "Row 6, column 'sd': '0' is no SD: it must be above 0.",
        "Row 8, column 'mean': 'high' is not a number.",
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"arm,n,events\n", "no rows below it"),
        (b"0.1\n0.2\n", "has no header row"),
        (b"%PDF-1.7", "is a PDF document"),
        (b"<html><table>", "is a web page"),
        (b"arm,n,score\nControl,5,1\n", "--column events=NAME"),
        (b"arm,n,events\nA,5,1\nB,5,2\n", "Which label is the control?"),
        (b"arm,n,events\nPlacebo,5,1\nSoC,5,2\nA,5,2\n", "several names for a control"),
        (b"arm,n,deaths,responders\nControl,5,1,2\nA,5,1,2\n", "Several columns may hold"),
        (b"arm,n,events,events\nControl,5,1,2\nA,5,1,2\n", "Several columns may hold"),
        (b"arm,n,events,mean,sd\nControl,5,1,2,1\nA,5,1,2,1\n", "Which is the outcome?"),
    ],
)
def test_a_file_that_cannot_be_read_for_sure_says_why(data, message):
    assert message in refusal(data)


def test_a_western_code_page_is_read_with_a_warning_and_another_is_a_question():
    table = "arm,n,events\nControl,9,1\n{},9,2\n"
    contents = read(table.format("Café").encode("cp1252"))
    assert contents.arms[0].name == "Café"
    assert "cp1252" in contents.warnings[0]
    russian = table.format("Доза").encode("cp1251")
    assert "cp1251  Cyrillic: 'Доза'" in refusal(russian)
    assert read(russian, encoding="cp1251").arms[0].name == "Доза"


def test_a_number_that_may_be_in_the_thousands_is_a_question_unless_another_settles_it():
    table = "arm;n;mean;sd\nControl;9;1,234;2\nA;9;{};2\n"
    assert "--decimal" in refusal(table.format("5"))
    assert totals(table.format("5"), decimal="point")["Control"][1] == 1234
    assert totals(table.format("5,5"))["Control"][1] == 1.234
    assert totals(table.format("5.5"))["Control"][1] == 1234


def analysis_dates(*days, **choices):
    rows = "".join(f"T{i};{day};0.5\n" for i, day in enumerate(days))
    return [(a.name, a.dates.get("analysis")) for a in read(f"arm;date;p\n{rows}", **choices).arms]


def test_dates_that_could_go_either_way_are_a_question():
    with pytest.raises(Question, match=r"3 April 2025 or 4 March 2025.*--dates"):
        analysis_dates("03/04/2025", "04/03/2025")
    assert analysis_dates("03/04/2025", "04/03/2025", dates="dmy") == [
        ("T1", date(2025, 3, 4)),
        ("T0", date(2025, 4, 3)),
    ]


def test_one_telling_date_settles_the_column_and_dates_sort_as_dates():
    assert analysis_dates("10/2/25", "9/13/25", "1/5/26") == [
        ("T1", date(2025, 9, 13)),
        ("T0", date(2025, 10, 2)),
        ("T2", date(2026, 1, 5)),
    ]


@pytest.mark.parametrize("days", [("13/01/2025", "01/14/2025"), ("2025-02-30",), ("March 2025",)])
def test_a_date_that_cannot_be_is_refused(days):
    assert "column 'date'" in refusal("date;p\n" + "".join(f"{day};0.5\n" for day in days))


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("p_value\n0.1\n\n0.2\n", "Row 3 is empty"),
        ("p_value\n0.1\nNA\n0.2\n", "Row 3, column 'p_value': 'NA'"),
        ("id,p_value\na,0.1\nb,\nc,0.2\n", "Row 3, column 'p_value': a blank"),
        ("id,p_value\na,0.1\nb,0.2\nc,\n", "Row 4, column 'p_value': a blank"),
    ],
)
def test_a_missing_p_value_is_refused_with_its_row(text, row):
    message = refusal(text)
    assert row in message
    assert "would move every later level" in message


@pytest.mark.parametrize("cell", ["1.2", "-0.1", "ns", ">0.05", "5%"])
def test_what_is_no_p_value_is_refused(cell):
    assert f"Row 3, column 'p_value': '{cell}' is not a p-value" in refusal(f"p_value\n0.1\n{cell}")


def test_p_values_in_their_usual_spellings_and_a_blank_in_an_unused_column():
    contents = read("p-value;remark\n0,05;\n< 0.001;x\n1E-5;\n.5;\np = 0.03;\n\n\n")
    assert [arm.p_value for arm in contents.arms] == [0.05, "<0.001", 1e-5, 0.5, 0.03]
