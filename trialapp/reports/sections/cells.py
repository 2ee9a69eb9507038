"""Figures as a table's narrow cells hold them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from trialapp.reports.model import Column, Row
from trialapp.trial import Analysis, Design
from trialapp.wording import sequential

_PROBABILITY = re.compile(r"<?0\.\d+")
_DIGIT = 2.3  # in the widths of a table whose columns add up to about 180


def in_lines(figure: str) -> str:
    """Breaks a figure where its parts meet, so that a narrow column does not break it elsewhere."""
    return figure.replace(", n = ", "\nn = ").replace(" (", "\n(").replace(" with ", "\nwith ")


def with_repeated(design: Design, made: Analysis, effect: str) -> str:
    """An estimate, and beneath it the repeated interval if its analysis was an interim."""
    ends = sequential.repeated(design, made).replace(" ", "\u00a0")
    return f"{effect}\nrepeated: {ends}" if ends else effect


def widened(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """With room for each column's longest probability, which must not be broken."""

    def needed(at: int) -> float:
        cells = (row.cells[at] for row in rows)
        return _DIGIT * max(
            (len(cell) for cell in cells if _PROBABILITY.fullmatch(cell)), default=0
        )

    return [replace(one, width=max(one.width, needed(at))) for at, one in enumerate(columns)]
