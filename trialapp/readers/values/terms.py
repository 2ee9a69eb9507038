"""The columns that a design keeps: its strata, its covariates and who was eligible."""

from trialapp import checks
from trialapp.endpoints import Values
from trialapp.readers.cells import Column, is_missing, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.plausibility import codes
from trialapp.readers.values import numbers


def kept_values(fields: Fields) -> dict[str, Values]:
    """By the design's names for them."""
    return {name: _values(fields, column) for name, column in fields.kept.items()}


def _values(fields: Fields, column: Column) -> Values:
    """Numbers if all its values are, and none has a label; else text."""
    values, places = column.distinct
    if column.labels.keys().isdisjoint(values) and numbers.are_numbers(values):
        found = numbers.measurements(fields, column)
        codes.examine_numbers(fields, column, found)
        return Values(found)
    texts = [None if is_missing(label) else label for label in map(column.label, values)]
    long = [len(text or "") > checks.MAX_NAME for text in texts]
    fields.problems.add(column, column.having(long), f"is over {checks.MAX_NAME} characters long")
    # As a number is kept, 2.0 and 2 are one.
    plain = [
        text and (value_key(text) if text[0].isdecimal() and text[-1] == "0" else text)
        for text in texts
    ]
    return Values.of_words(plain, places)
