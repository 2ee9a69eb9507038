"""Seeded random files. What is expected is counted from the rows before they are written."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.saving import delimited, read, workbook

HEADER = ["id", "arm", "outcome", "itt"]
PATIENTS = st.tuples(
    st.sampled_from(["Control", "A", "B", "Screen Failure"]),
    st.sampled_from(["yes", "no", "yes", "no", "", "UNK"]),
    st.sampled_from("YYYN"),
)
# So that every arm, outcome and filter has a row.
ALWAYS = [(arm, outcome, "Y") for arm in ("Control", "A", "B") for outcome in ("yes", "no")]


def fate(row):
    _, arm, outcome, itt = row
    reasons = {
        "--where": itt == "N",
        "--exclude": arm == "Screen Failure",
        "no outcome": outcome in ("", "UNK"),
    }
    return next((reason for reason, applies in reasons.items() if applies), "used")


@settings(max_examples=150)
@given(st.data(), st.lists(PATIENTS, max_size=40), st.sampled_from([1, 1, 1, 12]))
def test_every_row_is_accounted_for_however_they_are_shuffled_and_joined(data, drawn, copies):
    ids = data.draw(st.sampled_from(["{}", "P{}"]))
    rows = [[ids.format(at), *row] for at, row in enumerate([*ALWAYS, *drawn] * copies)]
    repeats, gaps = data.draw(st.integers(0, 4)), data.draw(st.integers(0, 2))
    lines = [*rows, *[HEADER] * repeats, *[[]] * gaps]
    data.draw(st.randoms(use_true_random=True)).shuffle(lines)
    # A sort in a spreadsheet may leave the first header itself among the rows.
    lines.insert(data.draw(st.sampled_from([0, 0, 0, 1, 3])), HEADER)
    save = data.draw(st.sampled_from([delimited, delimited, lambda lines: workbook({"S": lines})]))
    choices = {"where": (("itt", "Y"),), "exclude": ("Screen Failure",), "missing": ("UNK",)}
    contents = read(save(lines), **choices)

    fates = Counter(map(fate, rows)) + Counter({"repeated header": repeats})
    used = fates.pop("used")
    assert contents.rows == (len(rows) + repeats, used, fates)
    found = Counter()
    for arm in (*contents.controls, *contents.arms):
        found[arm.name, "yes"] = sum(cohort.events for cohort in arm.cohorts)
        found[arm.name, "no"] = sum(cohort.n - cohort.events for cohort in arm.cohorts)
    assert found == Counter(tuple(row[1:3]) for row in rows if fate(row) == "used")


def clean_trial(rng):
    """Patients randomised one by one, with the columns of a usual export."""
    n, arms = int(rng.choice([24, 60, 300])), ["Placebo", "A", "B", "C"][: rng.integers(2, 5)]
    outcomes = [
        rng.integers(2, size=n),
        rng.normal(50, 15, n).round(),
        rng.normal(0, 4, n).round(),
        rng.lognormal(2.5, 0.8, n).round(1),
        rng.poisson(3, n) + 1,
    ]
    columns = {
        "arm": rng.permutation(np.resize(arms, n)),
        "outcome": outcomes[rng.integers(len(outcomes))],
        "enrolled": [date(2024, 1, 1) + timedelta(int(day)) for day in rng.integers(400, size=n)],
        "study_id": ["XY-1"] * n,
        "site": rng.integers(8, size=n),
        "age": rng.integers(18, 90, n),
        "weight": rng.normal(78, 12, n).round(1),
    }
    return delimited([list(columns), *zip(*columns.values(), strict=True)])


@pytest.mark.parametrize("seed", range(4))
def test_clean_trials_raise_no_suspicion(seed):
    rng = np.random.default_rng(seed)
    assert not [found for _ in range(25) for found in read(clean_trial(rng)).suspicions]
