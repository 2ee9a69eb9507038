"""Prints the table in docs/power.md: every test and procedure in the two designs."""

import tomllib

import trialapp
from trialapp.online.catalogue import HINDSIGHT, PROCEDURES, title
from trialapp.resources import DATA

REPLICATES, BATCH = 1_000_000, 5
BATCHED = f"LOND in batches of {BATCH}"
ROWS = {title(name): {"procedure": name} for name in (*PROCEDURES, *HINDSIGHT)}
ROWS[BATCHED] = {"procedure": "lond", "batch_size": BATCH}
# For each design: its tests, and what to change for a trial with and without effective arms.
DESIGNS = {
    "kidney": (("fisher", "boschloo", "z"), {}, {"effects": [0] * 10}),
    "platform": (("z", "t", "z-estimated"), {"effective_share": [0.2]}, {"effective_share": [0]}),
}


def error_rate(label):
    entry = PROCEDURES.get(ROWS[label]["procedure"])
    return (entry and entry.error_rate) or "FDR"


def column(design, test, changes):
    scenario = tomllib.loads((DATA / f"scenarios/{design}.toml").read_text())
    scenario["procedures"] = [{**keys, "label": label} for label, keys in ROWS.items()]
    effective, null = (
        trialapp.simulate({**scenario, **change, "test": test, "replicates": REPLICATES})
        .set_index("procedure")
        .to_dict("index")
        for change in changes
    )
    for label in ROWS:
        rate = error_rate(label).lower()
        shares = effective[label]["power"], effective[label][rate], null[label][rate]
        yield " / ".join(f"{100 * share:.1f}" for share in shares)


if __name__ == "__main__":
    columns = {"Procedure": list(ROWS), "Rate": [error_rate(label) for label in ROWS]}
    for design, (tests, *changes) in DESIGNS.items():
        for test in tests:
            columns[f"{design.title()}, `{test}`"] = list(column(design, test, changes))
    for row in (columns, ["---"] * len(columns), *zip(*columns.values(), strict=True)):
        print("|", " | ".join(row), "|")
