"""Refusals as the app words them: by the labels of its fields."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from trialapp.endpoints import ENDPOINTS
from trialapp.errors import Parameter, TrialError, Twofold
from trialapp.readers import without_flags

# By the key of the `Parameter` that a refusal speaks of.
LABELS = {
    "n": "Patients",
    "missing": "Further patients with no outcome",
}


def worded(refusal: TrialError) -> str:
    fields = {field.name: field.label for each in ENDPOINTS.values() for field in each.fields}
    return "".join(_in_app(part, fields | LABELS) for part in refusal.parts)


@contextmanager
def labelled(labels: Mapping[str, str]) -> Iterator[None]:
    """For a form whose fields have labels of their own."""
    try:
        yield
    except TrialError as refusal:
        refusal.parts = tuple(
            Twofold(part, _in_app(part, labels))
            if isinstance(part, Parameter) and part.key in labels
            else part
            for part in refusal.parts
        )
        raise


def _in_app(part: str, labels: Mapping[str, str]) -> str:
    if isinstance(part, Parameter):
        return f"“{labels[part.key]}”" if part.key in labels else part
    return part.in_app if isinstance(part, Twofold) else without_flags(part)
