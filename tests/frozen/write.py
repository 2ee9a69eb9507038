"""Freezes the current formats: python -m tests.frozen.write

Run it when the ledger, the export or the database gets a new format, and commit the new files.
Those that are there stand for users' files, so they are kept unless --replace is given.
"""

import hashlib
import sys
import tempfile
from datetime import date
from pathlib import Path

import trialapp
from trialapp.planning import saved
from trialapp.planning.what_if import starting_point
from trialapp.store import export
from trialapp.store.versions import HEAD
from trialapp.trial.draft import Draft
from trialapp.trial.ledger import chain
from trialapp.trial.ledger.events import FileImported, RowCount, Unanswered
from trialapp.trial.rules import entering

FOLDER = Path(__file__).parent
NAME = "Frozen (simulated)"
LAST_DAY = date(2025, 11, 3)
EXPORT = FOLDER / f"export-{export.FORMAT}-ledger-{chain.FORMAT}.json"
DATABASE = FOLDER / f"database-{HEAD}-ledger-{chain.FORMAT}.sqlite"


def every_kind_of_event():
    trial = Draft.create(NAME, endpoint="binomial", better="higher", bound=5)
    trial.revise_design(alpha=0.1, outcome="response", description="Simulated data.")
    for arm in ("A", "Δόση B", "C", "D", "E", "F"):
        trial.register_arm(arm, opened=date(2025, 1, 6))
    trial.reschedule_arm("A", closed=date(2025, 9, 30), analysis=date(2025, 10, 15))
    digest = hashlib.sha256(b"arm,n,events\nControl,62,16\n").hexdigest()
    rows = RowCount(read=64, used=62, left_out={"no outcome": 1, "repeated header": 1})
    hidden = Unanswered(key="hidden-rows", text="Hidden rows are counted.", arms=("E", "F"))
    trial.append(
        FileImported(name="control.csv", sha256=digest, reading={}, rows=rows, unanswered=(hidden,))
    )
    trial.record_outcomes("Control", n=62, events=16)
    entry = trial.record_outcomes("A", n=20, events=13, enrolled=date(2025, 3, 1), missing=1)
    trial.correct_outcomes(entry, n=20, events=14, reason="Late scan")
    trial.decide("A")
    trial.add_note("The committee agreed.", arm="A")
    trial.amend_bound(9, reason="Second funding round")
    trial.supply_p_value("Δόση B", "<0.001", source="Adjusted model")
    trial.record_outcomes("C", n=20, events=7)
    trial.record_comparator("C", n=20, events=6)
    trial.decide_batch(["Δόση B", "C"], name="Spring")
    trial.record_outcomes("E", n=30, events=9)
    trial.decide("E", reason="D was delayed")
    trial.withdraw_arm("D", reason="The sponsor left")
    trial.change_control("A", since=date(2026, 1, 1), reason="A is the new standard")
    trial.record_outcomes("F", n=12, events=5)
    trial.append(entering.record(trial.state, "F", [], missing=2, missing_on=((LAST_DAY, 2),)))
    trial.register_arm("Gee", size=40)
    trial.rename_arm("Gee", "G", reason="Misspelt")
    trial.supply_p_value("G", 0.9, source="Adjusted model", direction="worse")
    trial.retract_p_value("G", reason="It was another arm's")
    trial.stop_arm("G", reason="Liver injury")
    scenario = starting_point(trial.state, "binomial", "higher", blank=False)
    saved.save(trial, "Three more arms", scenario)
    return trial


def main(replace):
    lines = chain.seal(every_kind_of_event().events, after=None, actor="statistician")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frozen.sqlite"
        store = trialapp.open_store(path)
        exported = export.export_bytes(store.restore(NAME, lines))
        store.close()
        for target, data in ((EXPORT, exported), (DATABASE, path.read_bytes())):
            kept = target.exists() and not replace
            if not kept:
                target.write_bytes(data)
            print("Kept" if kept else "Wrote", target.name)


if __name__ == "__main__":
    main(replace="--replace" in sys.argv[1:])
