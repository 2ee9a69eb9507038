"""Numbers, words and dates that stand for no value."""

from datetime import date

import pytest

from tests.faults.making import SCORED, SCORES, has, patients, text
from tests.readers.saving import data_set, workbook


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
