"""A file with the numbers of a user's own sequence."""

import re

from trialapp.errors import TrialError
from trialapp.readers.cells import clean, is_missing
from trialapp.readers.formats.decoding import to_utf8
from trialapp.readers.reading import quoted

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def read_sequence(data: bytes, name: str) -> tuple[float, ...]:
    """One number a line, below a heading or none; or all on one line."""
    text = to_utf8(data, name, None)[0].decode().strip()
    cells, place = text.splitlines(), "Line"
    if len(cells) == 1:
        apart = r"\s*;\s*|\s+" if ";" in text else r"\s*,\s*|\s+" if "." in text else r",?\s+"
        cells, place = re.split(apart, text.strip("[] ")), "Number"
    terms = []
    for line, cell in enumerate((clean(cell).strip('"') for cell in cells), 1):
        if _NUMBER.fullmatch(cell):
            terms.append(float(cell.replace(",", ".")))
        elif line > 1 or is_missing(cell) or not cell[0].isalpha():
            raise TrialError(
                f"{place} {line} of the sequence in {name} is {quoted(cell)}; it must be a number."
            )
    if not terms:
        raise TrialError(f"{name} holds no numbers for the sequence.")
    return tuple(terms)
