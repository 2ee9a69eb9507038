"""Looks and waits through an export, a backup and ``verify``, in a made-up trial."""

import json

import pytest

import trialapp
from tests.store.helpers import signed_in
from trialapp import TrialError
from trialapp.store import export
from trialapp.trial import Draft
from trialapp.trial.ledger import chain
from trialapp.trial.verify import verify

RUNNING = 0.617283  # the p-value of an arm that goes on


@pytest.fixture
def location(db):
    return db


@pytest.fixture
def trial(store):
    """A graduated late, with B's early end. C goes on against advice, and D waits."""
    design = {"looks": [0.5, 1], "spending": "pocock", "futility": [0.5], "bound": 5}
    draft = Draft.create("T", endpoint="supplied", procedure="online-bh", **design)
    for arm in "ABCD":
        draft.register_arm(arm)
    steps = ("A", 0.1, 0.5), ("A", 0.008, 1), ("B", 1e-4, 0.45), ("C", RUNNING, 0.5), ("D", 0.04, 1)
    for arm, p, fraction in steps:
        draft.supply_p_value(arm, p, source="Made up", fraction=fraction)
        draft.look_batch([arm], final=[arm] * (fraction == 1))
    assert [arm.rejected_at for arm in draft.state.ended] == [2, 2, None]
    assert draft.state.waiting
    return store.add(draft)


@pytest.mark.parametrize("way", ["export", "backup"])
def test_a_copy_has_the_looks_and_goes_on_alike(trial, cli, tmp_path, way):
    other, file = tmp_path / "other.db", tmp_path / "t.json"
    if way == "export":
        cli("export", "T", "--output", file)
        assert cli("import", file, "--db", other).out == "Restored T.\n"
    else:
        cli("backup", "--output", other)
    store = trialapp.open_store(other)
    copy = store.get("T")
    assert copy.verify() == trial.verify()
    assert "3 decisions, 2 interim looks)" in cli("verify", "--db", other).out
    for one in (trial, copy):
        one.supply_p_value("C", 1e-4, source="Made up")
        one.decide("C")
    assert copy.looks().equals(trial.looks())
    assert copy.decisions().equals(trial.decisions())
    store.close()


def test_only_a_closed_file_has_a_running_arms_look(trial, store, cli, tmp_path):
    file = tmp_path / "t.csv"
    for flags, closed in (((), False), (("--closed",), True)):
        assert cli("report", "T", "--output", file, *flags).status == 0
        text = file.read_text("utf-8-sig")
        assert (str(RUNNING) in text, "may stop" in text) == (closed, closed)
    for role in ("member", "monitor"):
        seen = signed_in(store, role, role, "T").get("T")
        assert (RUNNING in seen.looks().p_value.tolist()) == (role == "monitor")
        with pytest.raises(TrialError, match="statisticians"):
            export.export_bytes(seen)
        with pytest.raises(TrialError, match="statisticians"):
            seen.stop_arm("D", reason="No longer of use")


def resealed(lines, change):
    """With the first meeting changed that ``change`` can, and a chain that is whole again."""
    found, previous, done = [], "", False
    for line in lines:
        event = json.loads(line.payload)
        if not done and event.get("decisions") and (change(event) is not False):
            done = True
        new = line._replace(payload=json.dumps(event), previous=previous)
        found.append(new._replace(hash=(previous := chain.digest(new))))
    return found


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda e: e["decisions"][0].update(level=0.01), "differs in level"),
        (lambda e: e["decisions"][0].update(p_value=0.2), "differs in p_value"),
        (lambda e: e["decisions"][0].update(recommendation="may stop for futility"), "differs in"),
        (lambda e: e["decisions"][0]["sequential"].update(fraction=0.4), "differs in sequential"),
        (lambda e: e.pop("waits", False), "waiting arms does not follow"),
    ],
)
def test_a_rewritten_interim_or_wait_is_found(trial, change, cause):
    assert verify(resealed(trial.lines(), lambda event: False)).ok
    assert cause in verify(resealed(trial.lines(), change)).problems[0]
