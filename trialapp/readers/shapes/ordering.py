"""The order of testing, the same for a file of arms and for one of p-values."""

from collections.abc import Sequence

import numpy as np

from trialapp import checks
from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers.fields import Fields
from trialapp.readers.reading import listed, quoted
from trialapp.readers.values.dates import NO_DATE


def by_date(fields: Fields, names: Sequence[str], days: Ints, at: Ints) -> Ints:
    """The tests' places in date order, and in the file's where dates are equal or absent.

    ``at`` is each test's position in the file.
    """
    dated = days != NO_DATE
    if dated.any() and len(fields.reading.order) < len(names):
        last = np.flatnonzero(dated)[-1]
        why = "leaves its place in the order unknown, since later rows have dates"
        fields.problems.add(fields["date"], at[:last][~dated[:last]], why)
        fields.problems.raise_any()
    return np.argsort(np.where(dated, days, days.max(initial=0) + 1), kind="stable")


def as_asked(fields: Fields, names: Sequence[str], places: Ints) -> Ints:
    """The arms that the user names first, in that order, and then the rest as they were."""
    asked = fields.reading.order
    if not asked:
        return places
    known = {checks.name_key(name): place for place, name in enumerate(names)}
    first: list[int] = []
    for name in asked:
        place = known.get(checks.name_key(name))
        if place is None or place in first:
            fault = "is no arm under test" if place is None else "is named twice"
            raise TrialError(
                f"In the order (--order), {quoted(name)} {fault}. The arms are {listed(names)}."
            )
        first.append(place)
    rest = places[~np.isin(places, first)]
    if len(rest):
        after = listed(names[place] for place in rest)
        fields.warnings.append(f"The order given leaves out some arms, which follow it: {after}.")
    return np.append(first, rest)
