"""No row is dropped, and none is taken for a patient or an arm that is not one."""

import pytest

from tests.faults.making import patients, text
from tests.readers.saving import old_workbook, workbook

ARMS = "arm,n,events\nControl,50,10\nA,50,25\n"


def test_joined_files_keep_the_rows_above_a_repeated_header(run):
    found = run("joined_sites.csv")
    assert (found.counts(), found.p()) == ("7/12 against 5/12", 0.342)
    assert found.rows == {"read": 25, "used": 24, "left_out": {"repeated header": 1}}
    assert not found.warnings
    assert run("joined_big.csv").counts() == "33/100 against 34/100"


@pytest.mark.parametrize("second", ["arm,outcome", '\ufeff"arm","outcome"', "\nARM,Outcome"])
@pytest.mark.parametrize("size", [12, 400])
def test_a_repeated_header_is_known_with_a_mark_in_quotes_or_in_capitals(run, second, size):
    site = text("arm,outcome", patients((3, size), (10, size)))
    found = run(site + second + site.removeprefix("arm,outcome"))
    assert found.counts() == f"20/{2 * size} against 6/{2 * size}"
    assert found.rows["left_out"] == {"repeated header": 1}


def test_a_joined_file_may_lack_a_column_but_not_have_them_in_another_order(run):
    site = text("arm,outcome", patients())
    assert run(site.replace("\n", ",x\n") + site).counts() == "20/24 against 6/24"
    swapped = text("outcome,arm", [row[::-1] for row in patients()])
    assert "the same columns in one order" in run.refusal(site + swapped)


def test_joined_lists_of_p_values_and_months_of_cohorts_are_one_table(run):
    assert len(run("p_value\n0.1\n0.2\n\np_value\n0.3\n").arms) == 3
    month = "arm,enrolled,n,events\nControl,2025-0{0}-01,20,5\nA,2025-0{0}-01,20,9\n"
    assert run(month.format(1) + month.format(2)).counts() == "18/40 against 10/40"


def test_data_above_the_header_are_never_taken_for_titles(run):
    found = run("1,Control,1\n2,A,1\nid,arm,outcome\n3,Control,0\n4,A,1\n5,A,0\n")
    assert (found.counts(), found.rows["read"]) == ("2/3 against 1/2", 5)
    assert "rows 1-2" in found.suspicions[0]
    assert run("B,50,30\n" + ARMS).counts("B") == "30/50 against 10/50"


def test_figures_above_the_header_that_do_not_fit_it_are_named_and_plain_titles_are_not(run):
    assert "are not read" in run("alpha,0.05\narm,p_value\nA,0.01\nB,0.2\n").suspicions[0]
    assert "row 1" in run("Screened,140,Failed,40\n\n" + ARMS).suspicions[0]
    assert not run("Table 2\nProtocol,XY-12\nLocked:,2025-03-01\n\n" + ARMS).warnings


@pytest.mark.parametrize("titles", ["Study,ABC\nSite,12", "Alpha,0.05\nBound,10\n", "2025"])
def test_settings_above_a_list_of_p_values_are_no_tests(run, titles):
    assert list(run(f"{titles}\narm,p_value\nA,0.01\nB,0.2\n").arms) == ["A", "B"]


def test_stacked_tables_are_a_question(run):
    asked = run.refusal("stacked_tables.xlsx", "--better lower")
    assert "--table" in asked
    assert "1  'Primary: 28-day mortality', rows 3-4" in asked
    found = run("stacked_tables.xlsx", "--better lower --table 1")
    assert (found.p(), found.rows) == (0.408, {"read": 6, "used": 2, "left_out": {"--table": 4}})
    assert (
        run("stacked_tables.xlsx", "--better lower --table 'subgroup: ventilated'").p() == 0.00151
    )
    assert "has no table '3'" in run.refusal("stacked_tables.xlsx", "--table 3")


@pytest.mark.parametrize("upper", ["arm,n,events", "Arm,N,Deaths", "Treatment,Patients,Responders"])
def test_tables_without_titles_are_a_question_where_an_arm_recurs(run, upper):
    both = f"{upper}\nControl,20,2\nA,20,15\n\n{ARMS}"
    assert "several tables" in run.refusal(both)
    assert run(both, "--table 2").counts() == "25/50 against 10/50"
    assert "all  All" not in run.refusal(both, "--table all")


def test_a_table_with_no_known_outcome_above_the_results_is_named_and_stops_nothing(run):
    both = f"Baseline\narm,n,age\nControl,50,41\nA,50,43\n\nResults\n{ARMS}"
    found = run(both)
    assert (found.counts(), "rows 3-4" in found.suspicions[0]) == ("25/50 against 10/50", True)
    assert run(both, "--table 1 --column events=age").counts() == "43/50 against 41/50"


def test_sites_under_titles_are_a_question_but_pages_under_one_title_are_not(run):
    site = text("arm,outcome", patients())
    sites = f"Site Leeds\n{site}\nSite York\n{site}"
    assert "all  All of them together" in run.refusal(sites)
    found = run(sites, "--table all")
    assert found.counts() == "20/24 against 6/24"
    assert found.rows["left_out"] == {"repeated header": 1, "title": 1}
    for page in (f"Listing 4\n{site}", f"{site}Exported on Friday by the unit.\n"):
        assert run(page * 2).counts() == "20/24 against 6/24"


def test_rows_of_words_beside_an_empty_column_are_no_titles(run):
    site = text("arm,outcome,remark", [(arm, ("no", "yes")[x], "") for arm, x in patients()])
    assert run(site * 2).counts() == "20/24 against 6/24"


def test_a_patient_with_no_outcome_just_above_a_repeated_header_is_no_title(run):
    site = text("arm,outcome", [*patients(), ("A", "")])
    assert run(site * 2).rows["left_out"] == {"repeated header": 1, "no outcome": 2}


def test_an_arm_called_treatment_with_the_outcome_response_is_no_header(run):
    rows = [(arm, ("None", "Response")[event]) for arm, event in patients(name="Treatment")]
    found = run(text("group,result", rows), "--event Response")
    assert found.counts("Treatment") == "10/12 against 3/12"


def test_a_count_beside_each_distinct_row_is_a_weight(run):
    found = run("long_counts.csv")
    assert (found.counts(), found.p(), found.warnings) == ("30/50 against 10/50", 4.15e-5, [])


@pytest.mark.parametrize("heading", ["Freq", "n"])
def test_a_cross_table_may_have_strata_empty_cells_and_missing_outcomes(run, heading):
    cells = {("Control", 1): (4, 6), ("Control", 0): (15, 25), ("A", 1): (30, 0), ("A", 0): (9, 11)}
    rows = [
        (*key, sex, n) for key, both in cells.items() for sex, n in zip("FM", both, strict=True)
    ]
    found = run(text(f"arm,response,sex,{heading}", [*rows, ("A", "NA", "F", 3)]))
    assert (found.counts(), found.arms["A"]["missing"]) == ("30/50 against 10/50", 3)
    assert (found.rows["left_out"], found.suspicions) == ({"no patients": 1, "no outcome": 1}, [])


@pytest.mark.parametrize(
    ("heading", "parts", "why"),
    [
        ("site", {"1": 1, "2": 3, "Sum": 4}, "the total of the others"),
        ("set", {"ITT": 4, "PP": 3}, "the same patients"),
        ("visit", {"4": 4, "8": 1}, "the same patients"),
    ],
)
def test_a_cross_table_is_not_silently_added_up_over_margins_or_visits(run, heading, parts, why):
    cells = {("Control", 1): 2, ("Control", 0): 8, ("A", 1): 6, ("A", 0): 4}
    rows = [(*key, part, n * k) for part, k in parts.items() for key, n in cells.items()]
    table = text(f"arm,outcome,{heading},count", rows)
    assert why in run(table).suspicions[0]
    found = run(table, f"--where {heading}={max(parts, key=parts.get)}")
    assert (found.counts(), found.warnings) == ("24/40 against 8/40", [])


def test_a_misspelt_label_or_a_bad_count_does_not_hide_that_rows_are_counted(run):
    table = "arm,outcome,count\nControl,yes,10\ncontrol ,No,40\nA,YES,30\nA,no,{}\n"
    assert run(table.format(20)).counts() == "30/50 against 10/50"
    assert "Row 5, column 'count'" in run.refusal(table.format("about 20"))


def test_a_count_under_an_unknown_heading_is_suspected_and_a_patients_own_count_is_not(run):
    table = "arm,outcome,Anzahl\nControl,1,10\nControl,0,40\nA,1,30\nA,0,20\n"
    assert "--column count=Anzahl" in run(table).suspicions[0]
    assert run(table, "--column count=Anzahl").counts() == "30/50 against 10/50"
    rows = [(at, *row, 200 + 7 * at) for at, row in enumerate(patients())]
    found = run(text("id,arm,outcome,count", rows))
    assert (found.counts(), found.warnings) == ("10/12 against 3/12", [])


@pytest.mark.parametrize(("count", "why"), [("", "gives no"), ("2.5", "is not"), ("9e6", "limit")])
def test_a_bad_count_is_refused(run, count, why):
    table = f"arm,outcome,w\nControl,1,10\nControl,0,40\nA,1,30\nA,0,{count}\n"
    assert why in run.refusal(table, "--column count=w")


def visits(heading, times=3):
    rows = [(f"P{at}", v, *row) for v in range(times) for at, row in enumerate(patients())]
    return text(f"{heading},visit,arm,outcome", rows)


def test_a_patients_visits_are_a_question(run):
    assert "--where redcap_event_name=VALUE" in run.refusal("repeated_visits.csv")
    found = run("repeated_visits.csv", "--where redcap_event_name=week_12_arm_1")
    assert (found.counts(), found.p(), found.warnings) == ("8/12 against 3/12", 0.0498, [])
    assert found.rows == {"read": 72, "used": 24, "left_out": {"--where": 48}}


@pytest.mark.parametrize("heading", ["Study Subject ID", "SubjectKey", "MRN"])
def test_so_they_are_under_any_heading_for_patients(run, heading):
    assert "--where visit=VALUE" in run.refusal(visits(heading, 2))
    assert run(visits(heading), "--where visit=1").counts() == "10/12 against 3/12"
    assert run(visits(heading), "--column id=").suspicions


def test_under_an_unknown_heading_they_are_a_warning_as_clusters_are(run):
    assert "--accept Kennung" in run(visits("Kennung")).suspicions[0]
    assert not run(visits("Kennung"), "--accept kennung").warnings
    wards = [(at, f"Ward {at // 4}", *row) for at, row in enumerate(patients())]
    assert "'ward'" in run(text("id,ward,arm,outcome", wards)).suspicions[0]


def test_a_column_of_visits_is_named_where_nothing_identifies_patients(run):
    rows = [(visit, *row) for visit in (4, 8) for row in patients()]
    assert "--where Visit=VALUE" in run(text("Visit,arm,outcome", rows)).suspicions[0]


def test_visits_are_found_among_very_many_rows(run):
    many = list(enumerate(patients((9000, 30_000), (9000, 30_000))))
    rows = [(at, *row) for _ in range(2) for at, row in many]
    assert "'x'" in run(text("x,arm,outcome", rows), "--test z").suspicions[0]


def test_sites_a_study_and_doses_are_no_clusters(run):
    rows = [("S-1", at % 4, 10 * (row[0] == "A"), *row) for at, row in enumerate(patients())]
    assert not run(text("study_id,site,dose,arm,outcome", rows)).warnings


def test_a_patients_arm_may_stand_on_their_baseline_row(run):
    found = run("redcap_long.csv", "--where redcap_event_name=week_12_arm_1")
    assert (found.counts(), found.p(digits=2)) == ("10/12 against 3/12", 0.0061)


def test_so_may_their_date_but_rows_that_disagree_give_no_arm(run):
    early = [("Control", 0)] * 5
    rows = [
        row
        for at, (arm, event) in enumerate([*early, *patients()])
        for row in ((at, "base", arm, f"{2024 + (at > 4)}-03-01", ""), (at, "end", "", "", event))
    ]
    table = text("study_id,form,arm,enrolled,outcome", rows)
    assert run(table, "--where form=end").counts() == "10/12 against 3/12"
    assert "names no arm" in run.refusal(table + "0,later,A,,\n", "--where form=end")


@pytest.mark.parametrize(
    ("file", "label"), [("screen_failure.csv", "'Screen Failure'"), ("arm_na.csv", "NA")]
)
def test_a_label_for_patients_with_no_arm_is_named(run, file, label):
    assert f"--exclude {label}" in run(file, "--better lower").suspicions[0]
    found = run(file, f"--better lower --exclude {label}")
    assert (list(found.arms), found.p("Zeta"), found.warnings) == (["Zeta"], 0.0204, [])
    assert found.arms["Zeta"]["level"] == pytest.approx(0.05 / 5)
    assert found.rows["left_out"] == {"--exclude": 12}


@pytest.mark.parametrize(
    "label", ["NOT ASSIGNED", "Not Treated", "Unplanned Treatment", ".", "n/a"]
)
def test_such_a_label_is_named_even_if_it_has_no_outcomes_and_never_as_the_control(run, label):
    table = text("arm,outcome", [*patients(), (label, "")])
    assert "--exclude" in run.refusal(table)
    assert run(table, f"--exclude '{label}'").counts() == "10/12 against 3/12"
    untreated = text("arm,outcome", patients()).replace("Control", label)
    assert not run(untreated, f"--control '{label}'").warnings


def test_a_pivot_tables_subtotals_are_left_out(run):
    found = run("pivot_subtotals.xlsx")
    assert (list(found.arms), found.counts()) == (["A"], "25/40 against 11/40")
    assert (found.p(digits=2), found.rows["left_out"]) == (0.0016, {"total": 2})


@pytest.mark.parametrize("form", ["{} Ergebnis", "Summe {}", "{}", "{} 汇总"])
def test_subtotals_are_known_in_any_language(run, form):
    rows = [("Control", "2025-01-01", 20, 5), ("Control", "2025-02-01", 20, 6)]
    rows += [(form.format("Control"), "", 40, 11), ("A", "2025-01-01", 20, 12)]
    rows += [(form.format("A"), "", 20, 12), ("Grand Total", "", 60, 23)]
    found = run(text("arm,enrolled,n,events", rows))
    assert (list(found.arms), found.rows["left_out"]) == (["A"], {"total": 3})


def test_an_arm_that_only_equals_its_namesake_stays(run):
    assert list(run(ARMS + "A + B,50,25\n").arms) == ["A", "A + B"]


def test_a_row_that_is_the_sum_of_others_is_named(run):
    first, second = run("pooled_row.csv").suspicions
    assert "sum of 'Low dose', 'High dose'" in first
    assert "--exclude 'All active'" in first
    assert "'Total active'" in second


def test_a_sum_is_found_by_its_arithmetic_for_means_too_and_never_in_the_control(run):
    # The pool of the two doses by hand: mean 12.5, and SD sqrt((19 * 13 + 40 * 0.25) / 39) = 2.57.
    means = "arm,n,mean,sd\nControl,30,10,2\nGesamt,40,{},2.6\nLow,20,12,2\nX,9,9,1\nHigh,20,13,3\n"
    assert "'Gesamt'" in run(means.format(12.5)).suspicions[0]
    assert not run(means.format(11.5)).suspicions
    assert not run("arm,n,events\nPlacebo,80,37\nLow,40,18\nHigh,40,19\n").warnings


@pytest.mark.parametrize("row", ["B,0,0", "B,0,", "B,,0/0", "B,n = 0,0 (0%)"])
def test_a_row_with_no_patients_is_left_out_with_a_note(run, row):
    found = run(f"{ARMS}{row}\n")
    assert (list(found.arms), found.rows["left_out"]) == (["A"], {"no patients": 1})
    assert "Note: Left out, with no patients: row 4." in found.told
    assert not found.warnings


def test_no_patients_with_events_or_a_p_value_are_refused(run):
    assert "Row 4" in run.refusal(f"{ARMS}B,0,3\n")
    assert "Row 3" in run.refusal("arm,n,events,p\nControl,9,1,\nB,0,0,0.01\n")


def test_hidden_rows_are_read_with_a_warning_unless_a_filter_leaves_them_out(run):
    (warning,) = run("hidden_rows.xlsx").suspicions
    assert "hides 8 " in warning
    assert not run("hidden_rows.xlsx", "--where ITT=Y").warnings
    assert not run("hidden_rows.xlsx", "--accept hidden-rows").warnings


def test_hidden_rows_are_found_in_either_kind_of_workbook(run):
    rows = [["p_value"], [0.1], [0.2], [0.3]]
    new = workbook({"S": rows}, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    old = old_workbook({"S": rows}, lambda sheet: setattr(sheet.row(2), "hidden", 1))
    assert all("row 3" in run(book).suspicions[0] for book in (new, old))
