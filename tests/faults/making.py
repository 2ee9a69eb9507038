"""Rows for the second examples, and what is expected of them."""

import pytest

from tests.readers.saving import delimited

# Ten measurements for each arm: means 20.5 and 30.5, and the SD of 1 to 10, 3.02765.
SCORES = [("Control", x) for x in range(16, 26)] + [("A", x) for x in range(26, 36)]
SCORED = {"n": 10, "mean": 30.5, "control_n": 10, "control_mean": 20.5}


def has(row, expected):
    return {name: row[name] for name in expected} == pytest.approx(expected)


def patients(control=(3, 12), arm=(10, 12), name="A"):
    """An arm and an outcome for each patient, from the events and patients of both groups."""
    groups = (("Control", *control), (name, *arm))
    return [(label, int(at < events)) for label, events, n in groups for at in range(n)]


def text(header, rows):
    return delimited([header.split(","), *rows]).decode()
