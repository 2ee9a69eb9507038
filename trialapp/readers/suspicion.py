"""What a reader doubts in a file that it can read, and the answers that settle it."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from trialapp.errors import TrialError
from trialapp.readers.cells import value_key


class Gravity(IntEnum):
    """How likely it is that the result is wrong while a suspicion is open."""

    POSSIBLY = 1
    ALL_BUT_SURELY = 2
    SURELY = 3


class Answer(NamedTuple):
    """If what ``words`` say is so, ``value`` goes to that ``choice`` of `Reading`."""

    words: str
    choice: str
    value: Any

    @property
    def flags(self) -> str:
        if self.choice == "columns":
            pairs = (shlex.quote(f"{role}={name}") for role, name in self.value.items())
            return " ".join(f"--column {pair}" for pair in pairs)
        word = shlex.quote(self.value)  # and a full stop apart from the sentence's own
        return f"--{self.choice} '{word}'" if word.endswith(".") else f"--{self.choice} {word}"


@dataclass(frozen=True, kw_only=True)
class Suspicion:
    """About a value, a label or a column: the ``subject``. ``right`` says that it is unfounded.

    ``text`` stays with the decisions on the ``arms``, or on all if none is named. The committee
    reads it there, so whatever speaks of other arms or of single patients goes in ``detail``.
    ``filters`` are remedies too, which only a screen has room to list.
    """

    subject: str
    text: str
    detail: str = ""
    remedies: tuple[Answer, ...] = ()
    filters: tuple[Answer, ...] = ()
    right: str | None
    arms: tuple[str, ...] = ()
    gravity: Gravity = Gravity.POSSIBLY

    @property
    def key(self) -> str:
        return key_of(self.subject)

    @property
    def answers(self) -> tuple[Answer, ...]:
        return (*self.filters, *self._flagged)

    @property
    def _flagged(self) -> tuple[Answer, ...]:
        return (*self.remedies, *([Answer(self.right, "accept", self.key)] if self.right else []))

    def __str__(self) -> str:
        """For the command line."""
        ways = (f"If {answer.words}, give {answer.flags}." for answer in self._flagged)
        return " ".join(filter(None, (self.text, self.detail, *ways)))


def key_of(subject: str) -> str:
    """The subject as one word that no shell reads as anything else."""
    words = re.findall(r"[\w.+-]+", subject)
    return "-".join(words) or "-".join(f"{ord(mark):x}" for mark in subject) or "blank"


def is_accepted(subject: str, accept: Iterable[str]) -> bool:
    """By its key, or by the subject as the file spells it."""
    return value_key(key_of(subject)) in {value_key(key_of(key)) for key in accept}


def refuse(suspicions: Iterable[Suspicion], *, deciding: bool) -> None:
    """Stop a command whose result is surely wrong, or all but surely if it would be for good."""
    least = Gravity.ALL_BUT_SURELY if deciding else Gravity.SURELY
    if grave := [str(found) for found in suspicions if found.gravity >= least]:
        why = ["A decision is for good, so nothing is stored until this is answered."] * deciding
        raise TrialError("\n".join([*grave, *why]))
