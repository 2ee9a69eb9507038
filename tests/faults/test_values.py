"""A value or a column that means something other than it seems."""

import io
import math
import re
import struct
import zipfile
from datetime import date

import pyreadstat
import pytest
import xlwt

from tests.faults.making import SCORES, patients, text
from tests.readers.saving import data_set, old_workbook, read, workbook

SCORED = {"n": 10, "mean": 30.5, "control_n": 10, "control_mean": 20.5}


def has(row, expected):
    return {name: row[name] for name in expected} == pytest.approx(expected)


def test_a_far_out_code_is_named(run):
    found = run("missing_code.csv")
    assert (found.p(digits=2), len(found.suspicions)) == (0.87, 1)
    assert "--missing -99" in found.suspicions[0]
    assert run("missing_code.csv", "--missing -99").p(digits=2) == 7.6e-6
    assert not run("missing_code.csv", "--accept -99").suspicions


@pytest.mark.parametrize(
    ("cell", "code"), [("999", "999"), ("-9.000", "-9"), ("999.9", "999.9"), ("8888", "8888")]
)
def test_other_codes_are_named_too(run, cell, code):
    table = text("arm,outcome", [*SCORES, ("A", cell)])
    assert f"--missing {code}." in run(table).suspicions[0]
    assert has(run(table, f"--missing {code}").arms["A"], SCORED | {"missing": 1})


@pytest.mark.parametrize(
    "values", [(95, 96, 97, 98, 99), (120, 400, 650, 820, 999), (-1, 0, 2, 3, 5), (3, 4, 4, 5, 9)]
)
def test_such_a_number_among_its_like_is_no_code(run, values):
    rows = [(arm, x) for x in values for arm in ("Control", "A")]
    assert not run(text("arm,outcome", rows), "--endpoint normal").suspicions


def test_a_code_is_named_with_a_decimal_comma_and_among_arms_means(run):
    table = "arm;outcome\n" + "".join(f"{arm};{x},5\n" for arm, x in SCORES) + "A;999,9\n"
    assert "--missing 999.9" in run(table).suspicions[0]
    assert run(table, "--missing 999.9").arms["A"]["missing"] == 1
    means = "arm,n,mean,sd\nControl,40,10,2\nA,40,999,999\nB,40,11,2\nC,40,12,2\n"
    assert "999 looks like a code" in run.store(means, "--decide").err
    assert run.store(means, "--decide").status == 0


def test_a_labelled_code_is_believed(run):
    found = run("stata_labelled_codes.dta")
    assert (found.p(digits=2), found.arms["A"]["missing"], found.suspicions) == (7.6e-6, 2, [])


def labelled(code, label):
    rows = [["arm", "outcome"], *SCORES, ("A", code)]
    return data_set("sav", rows, variable_value_labels={"outcome": {code: label, 35: "Worst"}})


def test_a_labelled_code_is_missing_but_a_scales_end_is_not(run):
    found = run(labelled(999, "Not assessed"))
    assert has(found.arms["A"], SCORED | {"missing": 1})
    assert "the labels 'Worst'" in found.warnings[0]
    assert run(labelled(999, "Not assessed"), "--accept 999").arms["A"]["n"] == 11


def test_a_code_whose_label_may_be_an_outcome_is_kept_and_named(run):
    found = run(labelled(-9, "Died"))
    assert found.arms["A"]["n"] == 11
    assert "-9 ('Died')" in found.suspicions[0]


def test_extended_missing_values_are_missing(run):
    found = run("stata_ext_missing.csv")
    assert (found.p(digits=2), found.arms["A"]["missing"]) == (7.6e-6, 2)
    assert (
        run(text("arm,outcome", [*patients(), ("A", ".Z"), ("A", "._")])).arms["A"]["missing"] == 2
    )


def test_a_declared_missing_value_is_no_blank_that_means_no_event(run):
    row = run("spss_user_missing.sav", "--event Yes").arms["A"]
    assert has(row, {"n": 9, "events": 9, "missing": 1, "control_n": 2, "control_missing": 8})


def test_beside_it_a_blank_still_is(run):
    flags = [(arm, event or None) for arm, event in patients()]
    spss = data_set(
        "sav",
        [["arm", "outcome"], *flags, ("A", 8)],
        missing_ranges={"outcome": [{"lo": 7, "hi": 9}]},
    )
    stata = data_set(
        "dta", [["arm", "outcome"], *flags, ("A", "a")], missing_user_values={"outcome": ["a"]}
    )
    for data in (spss, stata):
        found = run(data, "--event 1")
        assert (found.counts(), found.arms["A"]["missing"]) == ("10/12 against 3/12", 1)


def test_any_word_can_be_declared_missing(run):
    assert "--missing" in run.refusal("redcap_unk.csv")
    found = run("redcap_unk.csv", "--missing UNK --missing NASK")
    assert (found.p(digits=2), found.rows["left_out"]) == (0.0061, {"no outcome": 2})
    table = text("arm,outcome", [*SCORES, ("A", "not done")])
    assert has(run(table, "--missing 'Not Done'").arms["A"], SCORED)


def test_a_code_for_missing_leaves_numbers_of_patients_alone(run):
    assert run("arm,n,events\nControl,99,9\nA,99,20\n", "--missing 99").arms["A"]["n"] == 99


def test_a_placeholder_date_is_named(run):
    found = run("placeholder_date.csv")
    assert found.p(digits=2) == 0.0074
    assert "--missing 1900-01-01" in found.suspicions[0]
    assert run("placeholder_date.csv", "--missing 1900-01-01").p() == 0.185


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("30/12/1899", "1899-12-30"),
        ("01JAN1960", "1960-01-01"),
        ("1970-01-01 00:00:00", "1970-01-01"),
        ("9999-12-31", "9999-12-31"),
    ],
)
def test_so_are_the_others_in_any_spelling(run, cell, day):
    rows = [(*row, "2025-03-01") for row in patients()] + [("Control", 0, "2024-03-01")] * 5
    table = text("arm,outcome,enrolled", [*rows, ("A", 1, cell)])
    assert f"--missing {day}" in run(table).suspicions[0]
    assert run.store(table, "--decide").status == 2
    found = run(table, f"--missing {day}")
    assert (found.counts(), found.suspicions) == ("11/13 against 3/12", [])


def test_so_is_a_date_that_a_formula_made_of_a_blank(run):
    rows = [["date", "p"], [date(2025, 1, 1), 0.1], [0, 0.2]]
    book = workbook({"S": rows}, lambda sheet: setattr(sheet["A3"], "number_format", "dd/mm/yyyy"))
    assert "--missing 1899-12-30" in run(book).suspicions[0]


def test_a_trial_that_ran_in_1960_has_no_placeholders(run):
    rows = [(*row, day) for row in patients() for day in ("1959-11-02", "1960-01-01")]
    assert not run(text("arm,outcome,enrolled", rows)).suspicions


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


def test_censored_times_are_named_and_censoring_is_not_taken_for_the_event(run):
    assert "censored" in run("adtte_small.csv").suspicions[0]
    assert "--event" in run.refusal("adtte_small.csv", "--column outcome=CNSR")
    found = run("adtte_small.csv", "--column outcome=CNSR --event 0 --better lower")
    assert found.counts("Drug") == "0/10 against 8/10"


def test_a_flag_is_known_by_other_names_unless_nobody_is_censored(run):
    def table(heading, flags):
        return text(f"arm,days,{heading}", [(*row, flags[row[1] % 2]) for row in SCORES])

    days = "--column outcome=days"
    assert run.store(table("Censored?", "NY"), f"{days} --decide").status == 2
    for heading in ("status", "died"):
        assert f"'{heading}'" in run(table(heading, "01"), days).suspicions[0]
    assert not run(table("CNSR", "00"), days).suspicions
    assert not run(table("sex", "01"), days).suspicions


@pytest.mark.parametrize("file", ["mean_se_cols.csv", "mean_se_cell.csv"])
def test_a_standard_error_gives_the_sd(run, file):
    found = run(file)
    assert (found.p(), found.warnings) == (0.190, [])
    assert found.arms["A"]["sd"] == pytest.approx(0.8 * math.sqrt(40))


def test_a_standard_error_chosen_as_the_sd_is_named(run):
    assert "--column se=se" in run("mean_se_cols.csv", "--column sd=se").suspicions[0]
    assert run("mean_se_cols.csv", "--column sd= --column se=se").p() == 0.190
    changes = "arm,n,Mean change,SE change\nControl,16,10,0.5\nA,25,11,0.6\n"
    assert run(changes, "--column 'sd=SE change'").suspicions


@pytest.mark.parametrize(
    "table",
    [
        "arm;n;Mean (SEM)\nControl;16;10 (0,5)\nA;25;11 (0,6)\n",
        "arm,n,mean,Std. Error\nControl,16,10,0.5\nA,25,11,0.6\n",
        "arm,N,Mean,Std. Deviation,Std. Error Mean\nControl,16,10,2,9\nA,25,11,3,9\n",
        "arm,N,Mean,Std. Error Mean\nControl,16,10,0.5\nA,25,11,0.6\n",
        "arm,n,mean,se,control_n,control_mean,control_se\nA,25,11,0.6,16,10,0.5\n",
        "arm,n,mean,sd,se\nControl,16,10,2,9\nA,25,11,3,9\n",
    ],
)
def test_it_is_known_in_other_forms_and_yields_to_an_sd(run, table):
    assert has(run(table).arms["A"], {"sd": 3, "control_sd": 2})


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


def test_a_count_headed_randomised_is_no_date(run):
    found = run("randomised_count.csv", "--better lower")
    assert (found.counts(), found.p(digits=2)) == ("5/60 against 31/120", 0.0036)
    assert (
        run("Group,Enrolled,Responders\nControl,50,10\nA,50,25\n").counts() == "25/50 against 10/50"
    )
    assert "is not a whole date" in run.refusal(
        "arm,enrolled,n,events\nControl,2024,9,1\nA,2025,9,2\n"
    )


def test_adjusted_p_values_are_named(run):
    assert "--accept P-value-adjusted" in run("p_adjusted.csv").suspicions[0]
    assert not run("p_adjusted.csv", "--accept 'P value (adjusted)'").suspicions
    assert run("id,FDR\nA,0.02\n", "--column p_value=FDR").suspicions
    assert not run("id,p (unadjusted),padj\nA,0.02,0.04\n").suspicions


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
