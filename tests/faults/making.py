"""Rows for the second examples."""

from tests.readers.saving import delimited

# Ten measurements for each arm: means 20.5 and 30.5, and the SD of 1 to 10, 3.02765.
SCORES = [("Control", x) for x in range(16, 26)] + [("A", x) for x in range(26, 36)]


def patients(control=(3, 12), arm=(10, 12), name="A"):
    """An arm and an outcome for each patient, from the events and patients of both groups."""
    groups = (("Control", *control), (name, *arm))
    return [(label, int(at < events)) for label, events, n in groups for at in range(n)]


def text(header, rows):
    return delimited([header.split(","), *rows]).decode()
