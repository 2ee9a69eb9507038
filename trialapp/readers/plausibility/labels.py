"""Labels that are no arms: marks for patients who have none, and sums of other arms."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from trialapp import checks
from trialapp.endpoints import Endpoint, Group
from trialapp.readers.cells import is_missing
from trialapp.readers.fields import TOTAL, Fields
from trialapp.readers.reading import listed, quoted
from trialapp.readers.roles import PATIENTS, heading_key
from trialapp.readers.shapes.arm_data import ArmData
from trialapp.readers.suspicion import Answer, Gravity, Suspicion

# CDISC's reasons for an empty ARM, and the codes that it once had for them.
_CDISC = {"screenfailure", "notassigned", "nottreated", "assignednottreated", "unplannedtreatment"}
_CDISC |= {"scrnfail", "notassgn", "nottrt", "unplan"}
_UNKNOWN = {"unknown", "unk", "notrandomised", "notrandomized", "unassigned", "withdrawn", "none"}
# Among more arms than these, ever more sums would match by chance.
_ANY_SUBSET, _ANY_RUN = 6, 50


def examine(
    fields: Fields, endpoint: Endpoint, controls: Sequence[ArmData], tested: Sequence[ArmData]
) -> None:
    """Only arms under test are suspected. At 2:1:1 a control often equals a sum by chance."""
    declared = set(map(checks.name_key, fields.reading.missing))
    for arm in tested:
        key = heading_key(arm.name)
        marked = is_missing(arm.name) or key in _CDISC or checks.name_key(arm.name) in declared
        if marked or key in _UNKNOWN or re.match("(?i)screen.{0,4}fail|-9+$", arm.name):
            grave = marked and fields.layout.shape == PATIENTS
            _suspect(fields, arm, "like a mark for patients who have no arm", "", grave=grave)
        elif TOTAL.fullmatch(arm.name):
            _suspect(fields, arm, "like a total", "")
    names = {arm.name for arm in tested}
    groups = sorted((g for g in (*controls, *tested) if g.cohorts), key=lambda group: group.row)
    pooled = {group.name: endpoint.combine(group.cohorts) for group in groups}
    for arm in sorted(groups, key=lambda group: -pooled[group.name].n)[:_ANY_RUN]:
        if arm.name in names and not TOTAL.fullmatch(arm.name):
            for parts in _candidates(pooled, arm.name, names):
                if is_sum(endpoint, pooled[arm.name], [pooled[name] for name in parts]):
                    _suspect(fields, arm, "like a total", f"It is the sum of {listed(parts)}.")
                    break


def is_sum(endpoint: Endpoint, whole: Group, parts: Sequence[Group]) -> bool:
    """Counts must match exactly, and other figures as far as their last digits let them."""
    if sum(part.n for part in parts) != whole.n:
        return False
    total = endpoint.combine(parts)
    if endpoint.distribution(total) != endpoint.distribution(whole):
        return False
    for name in endpoint.columns:
        given = [group[name] for group in (whole, *parts) if group[name] is not None]
        if whole[name] is None or total[name] is None or isinstance(whole[name], int):
            if whole[name] != total[name]:
                return False
        elif abs(whole[name] - total[name]) > min(map(_last_digit, given)) + 1e-9 * abs(
            total[name]
        ):
            return False
    return True


def _last_digit(figure: float) -> float:
    return 10.0 ** min(int(Decimal(repr(figure)).normalize().as_tuple().exponent), 0)


def _candidates(pooled: dict[str, Group], name: str, tested: set[str]) -> Iterator[Sequence[str]]:
    """The sets of groups that a pooled row may add up. Other totals are no part of them."""
    smaller = [other for other, group in pooled.items() if group.n < pooled[name].n]
    if len(smaller) <= _ANY_SUBSET:
        for size in range(2, len(smaller) + 1):
            yield from combinations(smaller, size)
        return
    yield smaller
    yield [other for other in smaller if other in tested]
    if len(pooled) <= _ANY_RUN:
        above = set(list(pooled)[: list(pooled).index(name)])
        at = sum(other in above for other in smaller)
        yield from (smaller[start:at] for start in range(at - 1))
        yield from (smaller[at:stop] for stop in range(at + 2, len(smaller) + 1))


def _suspect(fields: Fields, arm: ArmData, like: str, detail: str, *, grave: bool = False) -> None:
    fields.suspect(
        Suspicion(
            subject=arm.name,
            text=f"{quoted(arm.name)} looks {like}. Tested as an arm it takes a slot, and "
            "a discovery would raise later levels.",
            detail=detail,
            remedies=(Answer("it is no arm", "exclude", arm.name),),
            right="it is an arm",
            arms=(arm.name,),
            gravity=Gravity.ALL_BUT_SURELY if grave else Gravity.POSSIBLY,
        )
    )
