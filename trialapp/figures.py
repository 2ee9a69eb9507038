"""Numbers as readers see them, the same on screen and on paper."""

from collections.abc import Sequence
from datetime import date, datetime


def probability(x: float, digits: int = 3) -> str:
    """A p-value or a level to ``digits`` significant figures; very small ones as 2.5e-07."""
    return f"{x:.{digits}g}"


def names(arms: Sequence[str], most: int = 12) -> str:
    """A list of arms, cut short if long."""
    more = f" and {len(arms) - most:,} more" if len(arms) > most else ""
    return ", ".join(arms[:most]) + more


def measure(x: float) -> str:
    """A mean, an SD or their like, to four significant figures or in whole units."""
    return f"{x:,.0f}" if 1000 <= abs(x) < 1e15 else f"{x + 0.0:.4g}"


def count(number: int, one: str, many: str | None = None) -> str:
    """As "1 arm" or "2 arms"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def span(start: date | None, end: date | None) -> str:
    """As "2025-01-06 to 2025-09-30", or with "from" or "until"; empty for no dates."""
    if start and end:
        return f"{start}" if start == end else f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else ""


def moment(at: datetime) -> str:
    return f"{at:%Y-%m-%d %H:%M} UTC"


def series(items: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def percent(share: float) -> str:
    """A rate, a target or an alpha, with the digits that it was given."""
    return f"{100 * share:.6g}%"


def ratio(x: float) -> str:
    """As a journal writes a hazard or an odds ratio."""
    return f"{x:.2f}" if 0.1 <= x < 100 else measure(float(f"{x:.{2 if x < 1 else 3}g}"))
