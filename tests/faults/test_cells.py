"""Cells that a format stores, or a program prints, in a way of its own."""

import io
import re
import struct
import zipfile
from datetime import date

import pyreadstat
import pytest
import xlwt

from tests.faults.making import SCORES, patients
from tests.readers.saving import data_set, old_workbook, read, workbook


def rewritten(book, pattern, replacement):
    """An xlsx file with a change to its sheet's XML."""
    with (
        zipfile.ZipFile(io.BytesIO(book)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, re.sub(pattern, replacement, part) if "sheet1" in name else part)
    return file.getvalue()


def test_an_error_is_refused_in_a_cell_without_an_address(run):
    assert "Row 19, column 'outcome': '#REF!'" in run.refusal("errors_without_addresses.xlsx")


def test_so_is_one_where_only_some_have_addresses_and_one_in_an_old_workbook(run):
    rows = [["arm", "outcome"], *SCORES, ("A", "#DIV/0!")]
    some = rewritten(workbook({"S": rows}), rb' r="B\d+"', b"")
    old = old_workbook({"S": [*rows[:-1], ["A"]]}, lambda sheet: sheet.row(21).set_cell_error(1, 7))
    for book in (some, old):
        assert "Row 22, column 'outcome': '#DIV/0!'" in run.refusal(book)


def test_a_last_row_that_is_only_an_uncalculated_formula_is_not_lost(run):
    book = workbook({"S": [["p_value"], [0.1]]}, lambda sheet: sheet.cell(3, 1, "=A2"))
    assert "Row 3" in run.refusal(book)


def test_a_table_may_begin_anywhere_on_its_sheet(run):
    rows = [[], [], *([None, None, *row] for row in (("arm", "p_value"), ("A", 0.1), ("B", 7)))]
    assert "Row 5, column 'p_value'" in run.refusal(workbook({"S": rows}))


def test_cells_shown_as_percentages_are_no_counts(run):
    assert "Row 3, column 'response'" in run.refusal("percent_cells_0_100.xlsx")


def test_that_holds_for_any_such_format_but_a_p_value_may_be_shown_so(run):
    def shown(rows, form):
        return workbook({"S": rows}, lambda sheet: setattr(sheet["C3"], "number_format", form))

    arms = [["arm", "n", "events"], ["Control", 12, 3], ["A", 12, 1]]
    percent = xlwt.easyxf(num_format_str="0%")
    old = old_workbook({"S": [*arms[:2], ["A", 12]]}, lambda sheet: sheet.write(2, 2, 1, percent))
    for book in (shown(arms, "0.0 %"), old):
        assert "is shown as a percentage" in run.refusal(book)
    assert run(shown(arms, '0" (of 100%)"')).counts() == "1/12 against 3/12"
    assert run(shown([["x", "arm", "p"], [1, "B", 0.5], [1, "A", 0.02]], "0%")).p() == 0.02


def test_a_four_byte_number_is_the_decimal_that_was_typed(run):
    row = run("stata_float.dta", "--bound 2").arms["A"]
    assert (row["p_value"], row["level"], row["rejected"]) == (0.025, 0.025, True)


def test_so_is_a_short_number_of_sas(run):
    """A column of LENGTH 4, made from one of 8 as SAS makes it: by cutting each number short."""
    whole = data_set("xport", [["P"], [0.025], [0.3]], file_format_version=5)
    start = whole.index(b"HEADER RECORD*******OBS") + 80
    head = whole[:start].replace(struct.pack(">4h", 1, 0, 8, 1), struct.pack(">4h", 1, 0, 4, 1))
    short = head + (whole[start : start + 4] + whole[start + 8 : start + 12]).ljust(80)
    assert pyreadstat.read_xport(io.BytesIO(short))[0].P[0] != 0.025
    assert [row["p_value"] for row in run(short).arms.values()] == [0.025, 0.3]


def test_a_day_number_counts_from_the_workbooks_own_first_day(run):
    assert list(run("dates_1904.xlsx").arms) == ["B", "A"]
    book = old_workbook(
        {"S": [["date", "p"], [44366, 0.1]]}, lambda sheet: sheet.get_parent().set_dates_1904(True)
    )
    assert read(book).arms[0].dates["analysis"] == date(2025, 6, 20)  # 1904-01-01 and 44,366 days


def test_a_sas_date_is_one_in_any_format(run):
    assert run("sas_dates.xpt").p(digits=2) == 0.0061


@pytest.mark.parametrize(
    ("form", "unit"),
    [("WORDDATE18.", 1), ("NLDATE20.", 1), ("EURDFDD10.", 1), ("NLDATM30.", 86_400)],
)
def test_those_formats_count_days_or_seconds_from_1960(form, unit):
    rows = [["arm", "outcome", "randdt"], *((*row, 23742 * unit) for row in patients())]
    contents = read(data_set("xport", rows, variable_format={"randdt": form}))
    assert contents.arms[0].cohorts[0].enrolled == date(2025, 1, 1)


@pytest.mark.parametrize(
    ("file", "p"),
    [
        ("p_greater_than.csv", 1),
        ("p_times_ten.csv", 5.8e-8),
        ("p_middot.csv", 0.003),
        *(
            (f"arm,p_value\nB,{cell}\n", p)
            for cell, p in {
                "P > .999": 1,
                "1.2x10^-5": 1.2e-5,
                "3·1 × 10⁻¹²": 3.1e-12,
                "<0·0001": 0.0001,
            }.items()
        ),
    ],
)
def test_p_values_as_journals_print_them(run, file, p):
    assert run(file).arms["B"]["p_value"] == p


def test_a_raised_point_serves_in_a_table_of_arms_and_a_lost_exponent_is_refused(run):
    assert run("arm,events\nControl,10/50 (20·0%)\nA,25/50 (50·0%)\n").counts()[:5] == "25/50"
    assert "is not a p-value" in run.refusal("p_value\n0.1\n5.8 × 108\n")


def test_rs_tables_are_read_with_their_spaces_and_row_names(run):
    assert run("r_write_table.txt").counts() == "25/50 against 10/50"
    assert [row["p_value"] for row in run("rownames.tsv").arms.values()] == [0.001, 0.42, 0.13]


@pytest.mark.parametrize(
    "table",
    [
        "      arm  n events\n1 Control 50     10\n2       A 50     25\n",
        'arm n events\r\nControl 50 10\r\n"A" 50 25\r\n',
        "Results\n\narm\tn\tevents\t\nx\tControl\t50\t10\t\n\t\ny\tA\t50\t25\t\n",
        '"arm","n","events"\n"x","Control",50,10\n"y","A",50,25\n',
    ],
)
def test_so_are_its_printed_tables(run, table):
    assert run(table).counts() == "25/50 against 10/50"


def test_a_space_in_a_lone_heading_and_a_decimal_comma_make_no_further_column(run):
    assert len(run("p value\n0.1\n< 0.001\n").arms) == 2
    assert "more cells than the header" in run.refusal(
        "arm,n,mean,sd\nControl,9,4,3,1\nA,9,5,1,1\n"
    )
