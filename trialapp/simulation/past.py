"""What a scenario says of the slots that were taken before its own analyses begin."""

from itertools import pairwise
from typing import Any, NamedTuple

from trialapp import checks
from trialapp.errors import Parameter, TrialError
from trialapp.online.looks import MAX_INTERIMS
from trialapp.simulation.keys import MAX_HYPOTHESES, Keys, listed, refuse_unknown


class Recorded(NamedTuple):
    """An arm that has ended. Without ``rejected``, each procedure takes its decision.

    One that waits has done so since ``waiting_since`` arms had ended. Its level then depends on the
    ``fractions`` and the ``information`` of its looks.
    """

    p_value: float
    batch: int
    lag: int
    rejected: bool | None
    waiting_since: int | None
    fractions: tuple[float, ...]
    information: tuple[float, ...]


class Running(NamedTuple):
    """A simulated arm that holds a slot already, and has gone on after this many looks."""

    slot: int
    looks_taken: int


def read_recorded(keys: Keys) -> tuple[Recorded, ...]:
    items = _tables(keys, "recorded", "recorded decision", Recorded._fields, "p_value = 0.2")
    return tuple(_recorded(item, order, len(items)) for order, item in enumerate(items, 1))


def read_running(keys: Keys, recorded: int, arms: int) -> tuple[Running, ...]:
    items = _tables(keys, "running", "running arm", Running._fields, "slot = 1, looks_taken = 1")
    if len(items) > arms:
        raise TrialError(
            Parameter("arms"),
            f" is {arms:,}; it must be at least {len(items):,}, the running arms that hold a slot.",
        )
    found, slot, taken = [], 0, recorded + len(items)
    for order, item in enumerate(items, 1):
        label = f"of running arm {order}"
        slot = checks.whole(f"slot {label}", item.get("slot"), least=slot + 1, most=taken)
        looks = checks.whole(f"looks_taken {label}", item.get("looks_taken", 1), least=1)
        found.append(Running(slot, looks))
    return tuple(found)


def _tables(keys: Keys, key: str, noun: str, known: tuple[str, ...], example: str) -> list[Any]:
    if keys.get(key, []) == []:
        return []
    items = listed(key, keys[key], most=MAX_HYPOTHESES, of="tables")
    for order, item in enumerate(items, 1):
        if not isinstance(item, dict):
            raise checks.refusal(f"{noun.capitalize()} {order}", item, f"a table: {{ {example} }}")
        refuse_unknown(item, known, f"a {noun}")
    return items


def _recorded(item: Keys, order: int, ended: int) -> Recorded:
    label = f"of recorded decision {order}"
    if not isinstance(rejected := item.get("rejected"), bool | None):
        raise checks.refusal(f"rejected {label}", rejected, "true or false")
    p = checks.number(f"p_value {label}", item.get("p_value"), least=0, most=1)
    batch = checks.whole(f"batch {label}", item["batch"]) if "batch" in item else -order
    lag, since = checks.whole(f"lag {label}", item.get("lag", 0)), item.get("waiting_since")
    if since is not None:
        since = checks.whole(f"waiting_since {label}", since, least=1, most=ended)
        if rejected is not False:
            raise checks.refusal(f"rejected {label}", rejected, "false, since the arm waits")
    fractions = _positive(f"fractions {label}", item.get("fractions", [1]))
    if fractions[-1] != 1 or any(a >= b for a, b in pairwise(fractions)):
        raise checks.refusal(f"fractions {label}", list(fractions), "rising, and end in 1")
    information = _positive(f"information {label}", item.get("information", list(fractions)))
    if len(information) != len(fractions):
        raise checks.refusal(f"information {label}", list(information), "a number for each look")
    return Recorded(p, batch, lag, rejected, since, fractions, information)


def _positive(label: str, given: object) -> tuple[float, ...]:
    numbers = listed(label, given, most=MAX_INTERIMS + 1, of="numbers")
    return tuple(checks.number(label, x, above=0, most=1e100) for x in numbers)
