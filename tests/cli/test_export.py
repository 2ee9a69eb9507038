import pytest

from tests.reports.trials import eventful


@pytest.fixture
def exported(store, cli, tmp_path):
    store.add(eventful("Trial"))
    path = tmp_path / "trial.json"
    assert cli("export", "Trial", "--output", path).status == 0
    return path


def test_an_export_is_imported_into_another_store_with_the_same_fingerprint(
    exported, store, cli, tmp_path
):
    other = ("--db", tmp_path / "other.db")
    assert cli("import", exported, "--trial", "Moved", *other).status == 0
    fingerprint = store.get("Trial").state.fingerprint
    assert f"Fingerprint {fingerprint}" in cli("verify", "Moved", *other).out


def test_import_refuses_a_shortened_export_by_name(exported, store, cli):
    exported.write_bytes(exported.read_bytes()[:-200])
    result = cli("import", exported, "--trial", "Moved")
    assert result.status == 2
    assert "trial.json cannot be restored. It is damaged or cut short" in result.err
    assert store.names() == ["Trial"]


def test_an_export_cannot_be_written_over_the_database(exported, store, cli, db):
    result = cli("export", "Trial", "--output", db)
    assert (result.status, "must end in .json" in result.err) == (2, True)
    assert store.get("Trial").verify().ok
