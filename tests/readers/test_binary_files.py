"""Workbooks, data sets and the limits on size. Expected values are those written to each file."""

import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from tests.readers.saving import data_set, old_workbook, read, refusal, totals, workbook
from trialapp import TrialError
from trialapp.readers import limits

ARMS = [["arm", "n", "events"], ["Control", 62, 19], ["A", 20, 12]]
CLEAN = {"Control": (62, 19), "A": (20, 12)}


@pytest.mark.parametrize("save", [workbook, old_workbook])
def test_the_only_sheet_of_results_is_taken_and_between_two_the_user_chooses(save):
    assert totals(save({"Read me": [["Locked on Friday"]], "Data": ARMS})) == CLEAN
    both = save({"Interim": [*ARMS[:2], ["A", 10, 1]], "Final": ARMS})
    assert "--sheet with one of 'Interim', 'Final'" in refusal(both)
    assert totals(both, sheet="final") == CLEAN
    assert "has no sheet 'Last'" in refusal(both, sheet="Last")


def test_an_error_in_a_cell_is_no_blank():
    rows = [["arm", "outcome"], ["Control", 1.5], ["Control", 2.5], ["A", 3.5], ["A", "#DIV/0!"]]
    assert "Row 5, column 'outcome': '#DIV/0!' is not a number" in refusal(workbook({"S": rows}))


def test_a_formula_that_was_never_calculated_is_no_blank_and_no_zero():
    rows = [["arm", "outcome", "remark"], ["Control", 1], ["Control", 0], ["A", 1], ["A", 1]]
    message = "Row 5, column 'outcome': '#FORMULA!' is a formula with no result"
    assert message in refusal(workbook({"S": rows}, lambda sheet: sheet.cell(5, 2, "=B4")))
    assert totals(workbook({"S": rows}, lambda sheet: sheet.cell(5, 3, "=B4")))["A"] == (2, 2)

    def by_xlsxwriter(*result):
        with xlsxwriter.Workbook(file := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            sheet.write_formula("B5", "=B4", None, *result)
        return file.getvalue()

    assert message in refusal(by_xlsxwriter())
    assert totals(by_xlsxwriter(1))["A"] == (2, 2)


def test_a_cell_merged_down_belongs_to_each_row():
    rows = [["arm", "outcome"], ["Control", 1], [None, 0], ["A", 1], ["A", 1]]
    data = workbook({"S": rows}, lambda sheet: sheet.merge_cells("A2:A3"))
    assert totals(data) == {"Control": (2, 1), "A": (2, 2)}


def test_a_count_merged_over_one_arms_cohorts_is_refused_but_may_serve_two_arms():
    def merged(second):
        rows = [["arm", "enrolled", "n", "events"], ["Control", "2025-01-01", 62, 19]]
        rows += [["A", "2025-01-01", 20, 5], [second, "2025-02-01", None, 7]]
        return workbook({"S": rows}, lambda sheet: sheet.merge_cells("C3:C4"))

    assert "Row 4, column 'n': '20' is merged" in refusal(merged("A"))
    assert totals(merged("B"))["B"] == (20, 7)


def test_a_stored_number_is_never_taken_for_thousands():
    rows = [["arm", "n", "mean", "sd"], ["Control", 9, 1.234, 2], ["A", 9, 5, 2]]
    assert totals(workbook({"S": rows}))["Control"] == (9, 1.234, 2)


def test_dates_that_excel_half_converted_are_refused():
    rows = [["date", "p"], [date(2025, 4, 3), 0.1], ["25/03/2025", 0.2]]
    assert "swapped the day and the month" in refusal(workbook({"S": rows}))


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_codes_are_read_by_their_labels(kind):
    rows = [["arm", "outcome"], [1, 1], [1, 2], [2, 1], [2, 1]]
    labels = {"arm": {1: "Placebo", 2: "Drug"}, "outcome": {1: "Yes", 2: "No"}}
    data = data_set(kind, rows, variable_value_labels=labels)
    assert totals(data) == {"Placebo": (2, 1), "Drug": (2, 2)}


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_a_labelled_0_or_1_is_not_taken_for_no_or_yes(kind):
    rows = [["arm", "outcome"], ["Control", 0], ["Control", 1], ["A", 1], ["A", 2]]

    def labelled(*names):
        return data_set(kind, rows, variable_value_labels={"outcome": dict(enumerate(names))})

    assert "'Unknown' is neither" in refusal(labelled("No", "Unknown", "Yes"))
    data = labelled("Responder", "Non-responder", "Missing")
    assert "which value" in refusal(data)
    assert totals(data, event=("0",)) == {"Control": (2, 1), "A": (1, 0)}


@pytest.mark.parametrize("display", ["%tdDD/NN/CCYY", "%dD_m_Y"])
def test_a_stata_date_is_one_in_any_display(display):
    rows = [["arm", "outcome", "enrolled"], ["Control", 0, 23742], ["A", 1, 23742], ["A", 0, 23742]]
    contents = read(data_set("dta", rows, variable_format={"enrolled": display}))
    assert contents.arms[0].cohorts[0].enrolled == date(2025, 1, 1)  # Stata counts from 1960


@pytest.mark.parametrize("kind", ["xlsx", "xls", "xport", "dta", "sav"])
def test_a_file_cut_short_is_refused(kind):
    rows = [["arm", "outcome"]] + [[("Control", "A")[i % 2], i / 7] for i in range(400)]
    books = {"xlsx": workbook, "xls": old_workbook}
    data = books[kind]({"S": rows}) if kind in books else data_set(kind, rows)
    assert len(read(data).arms) == 1
    assert "damaged" in refusal(data[: len(data) * 2 // 3 | 1])


def test_the_limits_are_above_real_use():
    assert limits.MAX_BYTES >= 100 * 2**20
    assert min(limits.MAX_ROWS, limits.MAX_STORED_CELLS // 20) >= 2_000_000


def test_a_file_past_the_size_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**12)  # sparse, and more than could be loaded
    with pytest.raises(TrialError, match="larger than the limit of 250 MB"):
        limits.load(tmp_path / "huge.csv")


def test_too_many_rows_or_columns_are_refused():
    assert "5,000,000 rows" in refusal(b"p\n" + b"1\n" * 5_000_001)
    assert "5,000 columns" in refusal("p" + ",x" * 5_000 + "\n0.5\n")


def test_one_far_cell_does_not_fill_the_memory():
    data = workbook({"S": ARMS}, lambda sheet: sheet.cell(1_000_000, 4_000, "stray"))
    assert "40,000,000 cells" in refusal(data)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED", limits.MEGABYTE)
    data = io.BytesIO(workbook({"S": ARMS}))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2 * limits.MEGABYTE))
    assert "unpacks to more than the limit of 1 MB" in refusal(data.getvalue())
