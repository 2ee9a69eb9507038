"""Widgets for a scenario's keys. What a scenario holds as a fraction is typed in percent."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from trialapp.simulation.scenario import DEFAULTS
from trialapp.web.screens.simulate.words import fields_of
from trialapp.web.widgets import forms, quantities, text

Keys = dict[str, Any]

_IN_A_ROW = 4
_LISTS = ("effective_share", "effects", "control_shares", "futility")


def row() -> Any:
    """Its fields share the width, and on a phone wrap in twos."""
    return st.container(horizontal=True, vertical_alignment="bottom")


class ScenarioFields:
    """Widgets that start from ``defaults`` and leave their values in ``keys``."""

    def __init__(
        self, name: str, defaults: Mapping[str, Any], keys: Keys, endpoint: str | None = None
    ) -> None:
        self._name, self.defaults, self.keys = name, {**DEFAULTS, **defaults}, keys
        self._words = fields_of(endpoint)

    def numbers(self, *keys: str) -> None:
        """Rows of fields. A blank one leaves its key out."""
        rows = -(-len(keys) // _IN_A_ROW)
        for number in range(rows):
            with row():
                for key in keys[number * len(keys) // rows : (number + 1) * len(keys) // rows]:
                    self.number(key)

    def number(self, key: str) -> None:
        default, in_percent = self.defaults.get(key), bool(self._words[key].unit)
        shown, read = (quantities.percent, quantities.fraction) if in_percent else (_same, _same)
        if key in _LISTS:
            typed = forms.numbers(value=map(shown, default or ()), **self._options(key))
            value = typed and list(map(read, typed))
        else:
            value = read(forms.number(value=shown(default), **self._options(key)))
        if value is not None:
            self.keys[key] = value

    def typed(self, key: str) -> str:
        return (st.text_input(**self._options(key)) or "").strip()

    def ticked(self, key: str) -> bool:
        return st.checkbox(**self._options(key))

    def pick(self, key: str, titles: Mapping[Any, str]) -> Any:
        first = self.defaults.get(key) if self.defaults.get(key) in titles else next(iter(titles))
        return forms.select(titles=titles, start=first, **self._options(key))

    def several(self, key: str, titles: Mapping[str, str], default: list[str]) -> list[str]:
        shown = titles.__getitem__
        return st.multiselect(
            options=titles, default=default, format_func=shown, **self._options(key)
        )

    def _options(self, key: str) -> Keys:
        field = self._words[key]
        return {
            "label": field.title,
            "key": f"simulate:{self._name}:{key}",
            "help": field.help and text.md(field.help),
            "persist_state": "session",
        }


def _same(value: Any) -> Any:
    return value
