"""The flags that plan interim looks, and the sizes that their fractions are of."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from trialapp import checks
from trialapp.cli.options import flag

_NUMBER = r"(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e-?\d{1,2})?"
_SHARE = re.compile(rf"({_NUMBER})(?:/({_NUMBER})|(%))?", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class LookFlags:
    looks: Annotated[
        str | None,
        flag("LIST", "The planned analyses, as fractions that end in 1: 0.5,1 or 1/3,2/3,1."),
    ] = None
    spending: Annotated[
        str | None,
        flag("NAME", "With looks: obrien-fleming (the default), pocock, power:R or split."),
    ] = None
    futility: Annotated[
        str | None,
        flag("LIST", "For each interim, the one-sided p above which to advise a stop; 1 for none."),
    ] = None

    @property
    def settings(self) -> dict[str, Any]:
        """Those that are given, as keywords of `make_design`."""
        given = {
            "looks": shares("--looks", self.looks, "0.33,0.67,1 or 1/3,2/3,1"),
            "spending": self.spending,
            "futility": shares("--futility", self.futility, "0.5,0.25"),
        }
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class SizeFlags:
    arm_size: Annotated[
        list[str] | None,
        flag(
            "[ARM=]N", "The planned patients with an outcome, of every arm or of one. Repeatable."
        ),
    ] = None
    target_events: Annotated[
        list[str] | None,
        flag("[ARM=]N", "For survival: the planned events of an arm and its controls. Repeatable."),
    ] = None

    @property
    def settings(self) -> dict[str, Any]:
        """Those for every arm, as keywords of `make_design`."""
        return {name: sizes[None] for name in vars(self) if None in (sizes := self._sizes(name))}

    @property
    def of_arms(self) -> dict[str, dict[str, int]]:
        """By arm, its own as keywords of `register_arm`."""
        plans: dict[str, dict[str, int]] = {}
        for name in vars(self):
            for arm, size in self._sizes(name).items():
                if arm is not None:
                    plans.setdefault(arm, {})[name.removeprefix("arm_")] = size
        return plans

    def _sizes(self, name: str) -> dict[str | None, int]:
        label, sizes = f"--{name.replace('_', '-')}", dict[str | None, int]()
        for text in getattr(self, name) or ():
            arm, equals, digits = (part.strip() for part in text.rpartition("="))
            if not re.fullmatch(r"[0-9]{1,15}", digits) or (equals and not arm):
                raise checks.refusal(label, text, "a whole number, as 150, or ARM=150 for one arm")
            size = checks.whole(label, int(digits), least=1)
            if sizes.setdefault(arm or None, size) != size:
                raise checks.refusal(label, text, f"given once for {arm or 'every arm'}")
        return sizes


def shares(label: str, text: str | None, example: str) -> tuple[float, ...] | None:
    """A flag's list of numbers, each written as 0.5, 1/2 or 50%."""
    if text is None:
        return None
    found = []
    for part in re.split(r"\s*[,;]\s*|\s+", text.strip()):
        match = _SHARE.fullmatch(part)
        whole = match and float(match[2] or (100 if match[3] else 1))
        if not (match and whole and 0 < (share := float(match[1]) / whole) <= 1):
            allowed = f"numbers above 0 and at most 1, with commas between them, as {example}"
            raise checks.refusal(label, text, allowed)
        found.append(share)
    return tuple(found)
