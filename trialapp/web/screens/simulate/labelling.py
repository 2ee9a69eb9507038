"""A scenario's messages speak of a file's keys and fractions. Here they get the form's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from trialapp.errors import Parameter, TrialError
from trialapp.simulation.keys import Keys
from trialapp.simulation.scenario import MODELS, Scenario
from trialapp.web.screens.simulate.words import FIELDS, fields_of
from trialapp.web.widgets import field_names

_TEXT_OR_NUMBER = re.compile(r"'[^']*'|(?<![\w.])\d+(?:\.\d+)?(?:e[+-]?\d+)?(?![\w%]|\.\d)")
_ALIASES = {"The margin": "margin", "The bound N": "bound", "new bound": "amend_to"}


@contextmanager
def refusing(keys: Keys | None) -> Iterator[None]:
    """Reword a refusal of what the form gave. With None it is of a file, and keeps its words."""
    fields = fields_of(keys.get("endpoint") or MODELS[keys["model"]].ENDPOINT) if keys else {}
    fields |= {alias: fields[key] for alias, key in _ALIASES.items() if fields}
    with field_names.labelled({key: field.title for key, field in fields.items()}):
        try:
            yield
        except TrialError as refusal:
            named = [fields.get(part.key) for part in refusal.parts if isinstance(part, Parameter)]
            if named and named[0] and named[0].unit:
                refusal.parts = tuple(map(_in_percent, refusal.parts))
            raise


def warnings(scenario: Scenario) -> list[str]:
    return [
        f"None of the procedures uses “{FIELDS[key].title}”, so it has no effect."
        for key in scenario.unused
    ]


def _in_percent(part: str) -> str:
    def scaled(found: re.Match[str]) -> str:
        return found[0] if found[0].startswith("'") else f"{100 * float(found[0]):.12g}"

    return _TEXT_OR_NUMBER.sub(scaled, part) if type(part) is str else part
