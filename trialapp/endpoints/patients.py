"""Patients' rows, as columns. They hold no identifier, and their order means nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from trialapp.arrays import Flags, Floats, Ints

# A stratum with one of these names follows the day of enrolment, unless rows have such a column.
TIME_STRATA = ("month", "quarter", "period")
# What each spelling of a flag means, in lower case.
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "t", "1"), "yes")
YES_OR_NO |= dict.fromkeys(("no", "n", "false", "f", "0"), "no")


def word_of(value: object) -> str:
    """A level as text, so that 2, 2.0 and "2" are one."""
    return f"{value + 0.0:.15g}" if isinstance(value, int | float) else str(value)


class Values(NamedTuple):
    """A column of numbers, or with ``words`` of their places in that list. NaN is missing."""

    data: Floats
    words: tuple[str, ...] = ()

    @classmethod
    def of_words(cls, texts: Sequence[str | None], codes: Ints) -> "Values":
        """From each row's place among ``texts``. Those that differ only in case are one."""
        spelt: dict[str, str] = {}
        for text in sorted(filter(None, texts)):
            spelt.setdefault(text.casefold(), text)
        place = {key: at for at, key in enumerate(sorted(spelt))}
        scores = np.array([place[text.casefold()] if text else np.nan for text in texts], float)
        return cls(scores[codes], tuple(spelt[key] for key in place))

    @property
    def missing(self) -> Flags:
        return np.isnan(self.data)

    def levels(self) -> tuple[list[str | None], Ints]:
        """The values that occur, as text with None for missing, and each row's place among them."""
        found, codes = np.unique(self.data, return_inverse=True)
        return [self._text(x) for x in found.tolist()], codes

    def _text(self, x: float) -> str | None:
        return None if x != x else self.words[int(x)] if self.words else word_of(x)


def joined_values(parts: Sequence[Values]) -> Values:
    """One after another. Where some are text, all are."""
    if not any(part.words for part in parts):
        return Values(np.concatenate([part.data for part in parts]))
    texts: list[str | None] = []
    places = []
    for own, codes in (part.levels() for part in parts):
        places.append(codes + len(texts))
        texts += own
    return Values.of_words(texts, np.concatenate(places))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Patients:
    """``outcome`` is NaN where there is none, and with ``categories`` a place among them, from 1.
    ``enrolled`` has days as ordinals, or 0. ``columns`` are the design's, by its names for them.

    Rows with a ``weight`` stand for a cohort's patients, and are never stored.
    """

    outcome: Floats
    enrolled: Ints
    time: Floats | None = None
    columns: Mapping[str, Values] = field(default_factory=dict)
    categories: tuple[str, ...] = ()
    weight: Floats | None = None

    def __len__(self) -> int:
        return len(self.outcome)

    def __repr__(self) -> str:
        return f"<{len(self)} patients' rows>"

    @property
    def known(self) -> Flags:
        """Which have an outcome."""
        return ~np.isnan(self.outcome)

    @property
    def weights(self) -> Floats:
        return np.ones(len(self)) if self.weight is None else self.weight

    def take(self, at: Flags | Ints) -> "Patients":
        return replace(
            self,
            outcome=self.outcome[at],
            enrolled=self.enrolled[at],
            time=None if self.time is None else self.time[at],
            columns={name: own._replace(data=own.data[at]) for name, own in self.columns.items()},
            weight=None if self.weight is None else self.weight[at],
        )

    def split(self, groups: Ints, count: int) -> list["Patients"]:
        """Those of each group, by its number from 0."""
        ends = np.bincount(groups, minlength=count).cumsum()[:-1]
        return list(map(self.take, np.split(np.argsort(groups, kind="stable"), ends)))


def joined(parts: Iterable[Patients]) -> Patients:
    """One after another, with the columns that they all have."""
    first, *rest = every = list(parts)
    if not rest:
        return first
    times = [part.time for part in every if part.time is not None]
    weighted = any(part.weight is not None for part in every)
    return Patients(
        outcome=np.concatenate([part.outcome for part in every]),
        enrolled=np.concatenate([part.enrolled for part in every]),
        time=np.concatenate(times) if times else None,
        columns={
            name: joined_values([part.columns[name] for part in every])
            for name in first.columns
            if all(name in part.columns for part in rest)
        },
        categories=first.categories,
        weight=np.concatenate([part.weights for part in every]) if weighted else None,
    )


def crossed(columns: Iterable[Floats | Ints], size: int) -> Ints:
    """A number from 0 for each combination of values that occurs. NaN is a value like another."""
    codes = np.zeros(size, dtype=np.int64)
    for column in columns:
        found, own = np.unique(column, return_inverse=True)
        codes = np.unique(codes * len(found) + own, return_inverse=True)[1] if codes.any() else own
    return codes
