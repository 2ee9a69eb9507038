"""Prints the tables in docs/power.md: every test and procedure, and what looks gain."""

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


ONE_ANALYSIS = {"looks": None, "spending": None, "futility": None}
LARGER = {"arm_size": 231, "control_size": 231, "stagger": 77}
# Each is a procedure, and what to change in looks.toml.
GAINS = {
    "LOND, one analysis": ("lond", ONE_ANALYSIS),
    "Three looks, with futility": ("lond", {}),
    "The same under online BH": ("online-bh", {}),
    "That, with the saved patients spent on a larger maximum": ("online-bh", LARGER),
}
RATES = {"endpoint": "binomial", "sigma": None, "control_rate": 0.3}
NULLS = {
    "Normal, `z`": {},
    **{f"Binary, `{test}`": RATES | {"test": test} for test in ("fisher", "boschloo", "z")},
    "Survival": RATES | {"endpoint": "survival", "control_rate": 0.5},
}


def error_rate(label):
    entry = PROCEDURES.get(ROWS[label]["procedure"])
    return (entry and entry.error_rate) or "FDR"


def simulated(design, changes):
    scenario = tomllib.loads((DATA / f"scenarios/{design}.toml").read_text())
    found = trialapp.simulate(scenario | changes | {"replicates": REPLICATES})
    return found.set_index("procedure").to_dict("index")


def column(design, test, changes):
    own = {"procedures": [{**keys, "label": label} for label, keys in ROWS.items()], "test": test}
    effective, null = (simulated(design, own | change) for change in changes)
    for label in ROWS:
        rate = error_rate(label).lower()
        shares = effective[label]["power"], effective[label][rate], null[label][rate]
        yield " / ".join(f"{100 * share:.1f}" for share in shares)


def procedures():
    columns = {"Procedure": list(ROWS), "Rate": [error_rate(label) for label in ROWS]}
    for design, (tests, *changes) in DESIGNS.items():
        for test in tests:
            columns[f"{design.title()}, `{test}`"] = list(column(design, test, changes))
    return [list(columns), *zip(*columns.values(), strict=True)]


def gains():
    yield (
        "",
        "Effective arms found",
        "Mean patients an arm",
        "FDR",
        "FDR if no arm takes the advice",
    )
    for label, (procedure, changes) in GAINS.items():
        one, kept = (simulated("looks", changes | x)[procedure] for x in ({}, {"futility": None}))
        figures = f"{one['power']:.1%}", f"{one['patients']:.0f}", f"{one['fdr']:.1%}"
        yield label, *figures, f"{kept['fdr']:.1%}"


def nulls():
    designs = {"one analysis": ONE_ANALYSIS, "three looks": {"futility": None}}
    names = ("lond", "online-bh")
    yield "Outcome and test", *(f"{title(name)}, {how}" for how in designs for name in names)
    for label, own in NULLS.items():
        runs = [simulated("looks", own | x | {"effects": [0] * 10}) for x in designs.values()]
        yield label, *(f"{run[name]['fdr']:.2%}" for run in runs for name in names)


if __name__ == "__main__":
    for header, *rows in (procedures(), gains(), nulls()):
        for row in (header, ["---"] * len(header), *rows):
            print("|", " | ".join(row), "|")
        print()
