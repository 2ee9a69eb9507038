"""A scenario's messages speak of a file's keys and fractions. Here they get the form's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.online.catalogue import title
from trialapp.simulation.keys import Keys
from trialapp.simulation.scenario import MODELS
from trialapp.web.screens.simulate.words import FIELDS, fields_of

_WHOSE = re.compile(r"^Procedure \d+ \(\S+\): ")
_NAMES = re.compile(r"(?<=Choose one of )[^.]+")
# A key that is also a plain word counts as one only where a message would put a key.
_KEY = re.compile(
    r"'[^']*'|\b(?:[a-z]+_[a-z]+|[bw]0|lam|tau)\b|^[a-z]+\b|(?<=\d of )(?:effects|looks|futility)\b"
    r"|(?<=, and )looks(?= has)|(?<=Give )looks|(?<=uses )[a-z]+(?=, so)"
)
_NUMBER = re.compile(r"'[^']*'|(?<![\w.])\d+(?:\.\d+)?(?:e[+-]?\d+)?(?![\w%]|\.\d)")
_SUBJECTS = {"The margin": "margin", "The effect plus the drift": "drift"}


def in_form_terms(message: str, keys: Keys) -> str:
    endpoint = keys.get("endpoint") or MODELS[keys["model"]].ENDPOINT
    fields, message = fields_of(endpoint), _WHOSE.sub("", message)
    subject, verb, rest = message.partition(" is ")
    named = [key for start, key in _SUBJECTS.items() if subject.startswith(start)]
    named += [key for key in _KEY.findall(subject) if key in FIELDS]
    if named and fields[named[0]].unit:
        message = subject + verb + _NUMBER.sub(_in_percent, rest)
    message = _NAMES.sub(lambda names: figures.names([*map(title, names[0].split(", "))]), message)
    return _KEY.sub(
        lambda key: f"“{fields[key[0]].title}”" if key[0] in fields else key[0], message
    )


@contextmanager
def refusing(keys: Keys | None) -> Iterator[None]:
    """Reword a refusal of what the form gave. With None, it is of a file, and keeps its words."""
    try:
        yield
    except TrialError as error:
        raise TrialError(in_form_terms(str(error), keys) if keys else str(error)) from None


def _in_percent(number: re.Match[str]) -> str:
    return number[0] if number[0].startswith("'") else f"{100 * float(number[0]):.12g}"
