"""A column that says which way each supplied analysis points."""

from trialapp.readers.cells import is_missing, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.reading import quoted

_WORDS = ("better", "worse")


def directions(fields: Fields) -> list[str | None]:
    """Each row's, if it has one."""
    if "direction" not in fields:
        _mention_unused(fields)
        return [None] * len(fields)
    column = fields["direction"]
    values, codes = column.distinct
    words = [None if is_missing(label) else value_key(label) for label in map(column.label, values)]
    wrong = [word not in (None, *_WORDS) for word in words]
    fields.problems.add(column, column.having(wrong), "is no direction: give better or worse")
    return [words[code] for code in codes.tolist()]


def _mention_unused(fields: Fields) -> None:
    name = fields.table.match("direction")
    if name and "p_value" in fields and "direction" not in fields.reading.columns:
        column = fields.table.columns[name]
        if any(value_key(column.label(value)) in _WORDS for value in column.distinct[0]):
            fields.warnings.append(
                f"The column {quoted(name)} is not used. If it says which way each p-value points, "
                "choose it as the direction (--column direction=NAME)."
            )
