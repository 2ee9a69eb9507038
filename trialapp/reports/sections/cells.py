"""Figures as a table's narrow cells hold them."""

from trialapp.trial import Analysis, Design
from trialapp.wording import sequential


def in_lines(figure: str) -> str:
    """Breaks a figure where its parts meet, so that a narrow column does not break it elsewhere."""
    return figure.replace(", n = ", "\nn = ").replace(" (", "\n(").replace(" with ", "\nwith ")


def with_repeated(design: Design, made: Analysis, effect: str) -> str:
    """An estimate, and beneath it the repeated interval if its analysis was an interim."""
    ends = sequential.repeated(design, made).replace(" ", "\u00a0")
    return f"{effect}\nrepeated: {ends}" if ends else effect
