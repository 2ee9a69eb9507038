"""What reading any part of a scenario needs: two limits, and checks on keys and lists."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from trialapp import checks
from trialapp.errors import Parameter, TrialError

Keys = Mapping[str, Any]

MAX_HYPOTHESES = 10_000
MAX_PATIENTS = 1_000_000


def refuse_unknown(keys: Keys, known: Collection[str], owner: str) -> None:
    """A misspelt key would otherwise leave its setting at the default, unnoticed."""
    for key in keys:
        if key not in known:
            near = get_close_matches(str(key), known, n=1)
            hint = f" Did you mean {near[0]}?" if near else ""
            raise TrialError(
                f"Unknown key {str(key)[:80]!r}.{hint} The keys of {owner} are {', '.join(known)}."
            )


def listed(label: str, value: object, *, most: int, of: str) -> list[Any]:
    """A list of 1 to ``most`` items; a lone item counts as a list of one."""
    items = value if isinstance(value, list) else [] if value is None else [value]
    if len(items) > most:
        raise TrialError(
            Parameter(label), f" has {len(items):,} items; it may have at most {most:,}."
        )
    if not items:
        raise checks.refusal(label, value, f"a list of {of}")
    return items


def patients(keys: Keys, key: str, *, least: int = 1, default: int | None = None) -> int:
    return checks.whole(key, keys.get(key, default), least=least, most=MAX_PATIENTS)
