"""Fields for an assumed effect or baseline. A share is typed in percent."""

from typing import Any

from trialapp import checks
from trialapp.endpoints.power import Quantity
from trialapp.web.widgets import forms


def field(quantity: Quantity, key: str, value: Any, **options: Any) -> Any:
    """What was typed, for `checked`."""
    if quantity.several:
        return forms.numbers(quantity.label, key, value=map(percent, value or ()), **options)
    shown = percent(value) if quantity.percent else value
    return forms.number(quantity.label, key, value=shown, **options)


def checked(quantity: Quantity, typed: Any) -> Any:
    if quantity.several:
        return tuple(share(quantity.subject, each) for each in typed or ())
    if quantity.percent:
        return share(quantity.subject, typed)
    return checks.number(quantity.subject, typed, above=quantity.above)


def percent(part: float | None) -> float | None:
    return None if part is None else float(f"{100 * part:.12g}")


def share(label: str, typed: object) -> float:
    return float(f"{checks.number(label, typed, least=0, most=100) / 100:.12g}")
