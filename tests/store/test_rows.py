"""Patients' rows in both databases: what is kept, who gets them, and how they travel."""

import json
import zlib

import pytest
from sqlalchemy import text

import trialapp
from tests.models.cases import dated, patients, trial_of
from tests.reports.reading import text_of
from tests.store.access.test_roles import pickled
from tests.store.helpers import signed_in
from trialapp import TrialError
from trialapp.charts import groups
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.store import export
from trialapp.store.backup import back_up
from trialapp.store.ledgers import Ledgers

FRAME = dated(patients("survival", arms=("Control", "A", "B"))).assign(id="PT-SECRET")
FRAME["time"] += 0.654321 * (FRAME.arm == "B")
FRAME["marker"] += 0.00987


@pytest.fixture
def trial(store):
    found = trial_of(FRAME, "survival", store, covariates=["marker"])
    found.decide("A")
    return found


def test_only_the_designs_columns_are_kept_and_none_is_in_an_event(trial):
    stored = [json.loads(zlib.decompress(packed)) for packed in trial.packed_rows().values()]
    assert sum(len(rows["outcome"]) for rows in stored) == len(FRAME)
    assert [list(rows["columns"]) for rows in stored] == [["marker"]] * 3
    assert "SECRET" not in repr(stored)
    assert "987," not in "".join(line.payload for line in trial.lines())


def test_opening_a_trial_and_making_its_open_report_read_no_rows(trial, location, monkeypatch):
    monkeypatch.delattr(Ledgers, "packed")
    again = trialapp.open_store(location)
    assert len(again.get("Rows").decisions()) == 1
    assert build.build(again.get("Rows").open_state).sections
    again.close()


def test_a_member_gets_no_rows_and_only_the_curves_of_decided_arms(store, trial):
    member = signed_in(store, "Member", "member", "Rows").get("Rows")

    def given():
        report = build.with_rows(build.build(build.report_state(member)), member)
        files = [text_of(name, FORMATS[name].write(report)) for name in ("xlsx", "r", "csv")]
        return pickled([member.state, report, files]).decode("latin-1")

    assert not any(sha256 in given() for sha256 in trial.packed_rows())
    assert [planted in given() for planted in (".654321", "0987", "source of rows")] == [False] * 3
    assert [groups.has_chart(member.state, arm) for arm in member.state.ended] == [True]
    for refused in (member.packed_rows, lambda: member.record_patients(FRAME)):
        with pytest.raises(TrialError, match="statisticians"):
            refused()
    trial.decide("B")
    assert (".654321" in given(), "0987" in given(), member.verify().ok) == (True, False, True)


def test_an_export_and_a_backup_carry_the_rows(trial, location, tmp_path):
    other = trialapp.open_store(tmp_path / "other.db")
    restored = export.restore(other, export.export_bytes(trial), "export.json")
    back_up(location, str(tmp_path / "copy.db"))
    copied = trialapp.open_store(tmp_path / "copy.db").get("Rows")
    assert restored.decide("B") == copied.decide("B") == trial.decide("B")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.popitem(), "are missing"),
        (lambda rows: rows.update(dict.fromkeys(rows, min(rows.values()))), "were altered"),
        (lambda rows: rows.update(dict.fromkeys(rows, "é")), "at its field 'patients'"),
        (lambda rows: rows.update(more=""), "rows that no event names"),
    ],
)
def test_an_export_with_damaged_rows_is_refused(store, trial, change, message):
    content = json.loads(export.export_bytes(trial))
    change(content["patients"])
    with pytest.raises(TrialError, match=message):
        export.restore(store, json.dumps(content).encode(), "bad.json", "Copy")
    assert store.names() == ["Rows"]


def test_the_database_guards_the_rows_and_verify_notices_if_that_is_undone(store, trial, location):
    def run(*statements):
        with store._database.transaction("write") as connection:
            for statement in statements:
                connection.execute(text(statement), {"data": zlib.compress(b"{}")})

    change = "UPDATE patient_rows SET packed = :data"
    for statement in (change, "DELETE FROM patient_rows"):
        with pytest.raises(TrialError, match="append-only"):
            run(statement)
    run(
        "DROP TRIGGER patient_rows_no_update" + " ON patient_rows" * ("postgres" in location),
        change,
    )
    assert "were altered" in trial.verify().problems[0]
