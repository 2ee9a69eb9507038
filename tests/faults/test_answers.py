"""What becomes of a suspicion in a stored trial."""

import hashlib
import json

import pytest

from tests.faults.conftest import FILES
from tests.faults.making import SCORES, patients, text
from tests.readers.saving import data_set
from trialapp.reports import build
from trialapp.trial import Draft
from trialapp.trial.ledger.events import FileImported
from trialapp.wording import history

CODED = text("arm,outcome", [*SCORES, ("A", -99)])
GRAVE = {
    "screen_failure.csv": "Screen-Failure",
    "arm_na.csv": "NA",
    "missing_code.csv": "-99",
    "placeholder_date.csv": "1900-01-01",
    "adtte_small.csv": "CNSR",
}
ASKED = {"stacked_tables.xlsx", "repeated_visits.csv", "redcap_long.csv", "redcap_unk.csv"}
REFUSED = {"errors_without_addresses.xlsx", "percent_cells_0_100.xlsx"}


@pytest.mark.parametrize("file", sorted(path.name for path in FILES.iterdir()))
def test_only_the_grave_suspicions_stop_a_decision(run, store, file):
    stops = file in {*GRAVE, *ASKED, *REFUSED}
    assert run.store(file, "--decide").status == 2 * stops
    assert store.has("T") != stops


@pytest.mark.parametrize(("file", "key"), GRAVE.items())
def test_each_prints_the_key_that_answers_it(run, store, file, key):
    assert f"--accept {key}." in run.store(file, "--decide").err
    done = run.store(file, f"--decide --accept {key}")
    assert (done.status, "--accept" in done.err) == (0, False)
    assert not store.get("T").state.unanswered


def test_an_unanswered_one_stays_with_the_decisions_that_it_bears_on(run, store):
    done = run.store("pooled_row.csv", "--decide")
    assert done.err.count("'All active' looks like a total") == 1
    warned = {arm.name: arm.analysis.warnings for arm in store.get("T").state.ended}
    assert warned["Low dose"] == ()
    assert "'All active' looks like a total" in warned["All active"][0]
    assert store.get("T").verify().ok


def test_one_on_a_control_reaches_a_later_decision_under_any_name_and_tells_no_result(run, store):
    store.create("T", endpoint="normal", better="higher", bound=5)
    rows = [*SCORES, ("Control", -99), ("B", 41.25), ("B", 40)]
    assert run.store(text("arm,outcome", rows).replace("Control", "Placebo")).status == 0
    trial = store.get("T")
    trial.rename_arm("Control", "Usual care", reason="As in the protocol")
    assert not trial.open_state.unanswered
    assert any("-99 looks like a code" in warning for warning in trial.decide("A").warnings)
    report = repr(build.build(trial.open_state).sections)
    assert "-99 looks like a code" in report
    assert "41.25" not in report
    assert "rows read" not in report


def test_a_codes_label_does_not_tell_the_outcome_of_a_blinded_control(run, store):
    rows = [*((*row, "2025-03-01") for row in SCORES), ("Control", -9, "2026-03-01")]
    labels = {"outcome": {-9: "Died"}}
    file = data_set("sav", [["arm", "outcome", "enrolled"], *rows], variable_value_labels=labels)
    assert "-9 ('Died') is in row" in run.store(file).err
    trial = store.get("T")
    assert trial.decide("A").control_n == 10
    assert "-9 looks like a code" in repr(build.build(trial.open_state).sections)
    assert "Died" not in repr(trial.open_state.records)


def test_the_same_file_again_can_answer_it(run, store):
    run.store(CODED)
    assert "nothing is added" in run.store(CODED).out
    assert run.store(CODED, "--accept -99").status == 0
    trial = store.get("T")
    assert [entry.n for entry in trial.state.current_entries("A")] == [11]
    assert not any("code" in warning for warning in trial.decide("A").warnings)


def test_an_answer_that_changes_the_data_is_never_passed_over(run, store):
    run.store(CODED)
    assert "--replace" in run.store(CODED, "--missing -99 --decide").err
    assert not store.get("T").state.ended
    assert run.store(CODED, "--missing -99 --decide --replace").status == 0
    found = store.get("T").state.ended[0].analysis
    assert (found.n, found.mean, found.warnings) == (10, 30.5, ())


def test_it_goes_with_the_data_when_they_are_replaced_and_stays_when_they_are_added_to(run, store):
    run.store(CODED)
    run.store(text("arm,outcome", SCORES[1:]), "--add")
    assert store.get("T").state.unanswered
    run.store(text("arm,outcome", SCORES), "--replace")
    assert not store.get("T").state.unanswered


def test_a_grave_one_of_an_earlier_file_stops_the_decision_too(run, store):
    run.store(CODED)
    more = text("arm,outcome", SCORES[1:])
    assert "--accept -99" in run.store(more, "--add --missing -99 --decide").err
    assert len(store.get("T").state.current_entries("A")) == 1
    assert run.store(more, "--add --accept -99 --decide").status == 0


def test_answers_are_remembered_past_a_file_of_another_kind_and_can_be_changed(run, store):
    def month(number):
        rows = [*SCORES * number, ("A", -99), ("A", 999), ("Screen Failure", 20)]
        return text("arm,outcome", rows)

    run.store(month(1), "--missing -99 --accept 999 --exclude 'Screen Failure'")
    run.store("arm,p_value\nB,0.5\n")
    done = run.store(month(2), "--replace")
    assert "--accept" not in done.err
    assert "these mean missing: '-99'" in done.err
    assert "43 rows read = 41 used + 1 excluded as no arm + 1 with no outcome" in done.err
    assert "43 rows read = 42 used" in run.store(month(2), "--replace --accept -99").err
    assert "--accept Screen-Failure" in run.store(month(3), "--replace --afresh").err


def test_an_excluded_label_that_the_trial_has_as_an_arm_is_named(run):
    run.store("arm_na.csv")
    assert "has that as a running arm" in run.store("arm_na.csv", "--exclude NA").err


def test_a_table_is_remembered_by_its_title_and_never_by_its_place(run, store):
    def tables(first, second):
        return "\n".join(
            f"{title}\narm,n,events\nControl,50,9\nA,50,{k}\n" for title, k in (first, second)
        )

    run.store(tables(("Primary", 20), ("Subgroup", 5)), "--table 1")
    assert run.store(tables(("Subgroup", 6), ("Primary", 21)), "--replace").status == 0
    assert store.get("T").state.current_entries("A")[0].cohorts[0].events == 21
    assert "--table" in run.store(tables(("Early", 6), ("Late", 21)), "--replace").err
    alone = "Subgroup\narm,n,events\nControl,50,9\nA,50,7\n"
    assert "the table 'Primary' was read" in run.store(alone, "--replace").err


def test_the_ledger_has_the_sum_of_rows(run, store):
    rows = [(*row, "Y") for row in patients()] + [("A", "", "Y"), ("A", 1, "N"), ("A", 0, "N")]
    run.store(text("arm,outcome,itt", rows), "--where itt=Y")
    trial = store.get("T")
    expected = {"read": 27, "used": 24, "left_out": {"--where": 2, "no outcome": 1}}
    assert json.loads(trial.lines()[1].payload)["rows"] == expected
    told = history.history(trial.state)[1].what
    assert told.endswith("27 rows read = 24 used + 2 filtered out + 1 with no outcome.")


def test_a_file_that_an_earlier_release_misread_is_not_decided_as_it_was_stored(run, store):
    """As that release stored it: with no sum of rows, and only the rows below the second header."""
    draft = Draft.create("T", endpoint="binomial", better="higher", bound=5)
    digest = hashlib.sha256((FILES / "joined_sites.csv").read_bytes()).hexdigest()
    draft.append(FileImported(name="sites.csv", sha256=digest, reading={}))
    draft.register_arm("A")
    draft.record_outcomes("Control", n=6, events=0)
    draft.record_outcomes("A", n=6, events=6)
    store.add(draft)
    assert "is now read as other data" in run.store("joined_sites.csv", "--decide").err
    assert "7/12" in run.store("joined_sites.csv", "--decide --replace").out
