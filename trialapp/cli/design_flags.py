"""The flags that set a design, for ``analyse`` and ``import``."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from trialapp import checks
from trialapp.cli.options import flag, option
from trialapp.errors import TrialError


@dataclass(frozen=True, kw_only=True)
class DesignFlags:
    procedure: Annotated[
        str | None,
        flag("NAME", "lond (the default), lord++, saffron, addis, bonferroni and others."),
    ] = None
    alpha: Annotated[float | None, flag("A", "The error rate to keep. Default: 0.05.")] = None
    bound: Annotated[int | None, flag("N", "The most tests there will be. Default: unbounded.")] = (
        None
    )
    amend: Annotated[
        list[str] | None, flag("AFTER:N", "Change N after that many tests. Repeatable.")
    ] = None
    sequence: Annotated[
        str | None,
        flag("NAME_OR_FILE", "uniform, log, power:S, log-cubed, or a file of your own numbers."),
    ] = None
    w0: Annotated[float | None, flag("X", "The initial wealth. Default: alpha/2.")] = None
    b0: Annotated[float | None, flag("X", "The reward for a discovery.")] = None
    lam: Annotated[float | None, flag("X", "The threshold lambda of SAFFRON and ADDIS.")] = None
    tau: Annotated[float | None, flag("X", "The threshold tau of ADDIS.")] = None
    test: Annotated[
        str | None, flag("NAME", "For events fisher (default), boschloo or z; for means t or z.")
    ] = None
    sigma: Annotated[float | None, flag("SD", "A known SD, for the z-test of means.")] = None
    sided: Annotated[int | None, flag("1|2", "One- or two-sided. Default: 1.")] = None
    better: Annotated[
        Literal["higher", "lower"] | None,
        typer.Option(case_sensitive=False, help="Which outcomes are good. There is no default."),
    ] = None
    controls: Annotated[
        Literal["concurrent", "all"] | None,
        option("Which control patients an arm faces. Default: concurrent."),
    ] = None
    separate_controls: Annotated[
        bool | None,
        option("No patient is in two arms' own comparators.", "--separate-controls"),
    ] = None

    def settings(self, *, outcomes: bool) -> tuple[dict[str, Any], list[str]]:
        """The keywords of `make_design`, and a warning for each that p-values alone leave idle."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        given.pop("amend", None)
        if self.sequence is not None:
            given["sequence"] = _sequence(self.sequence)
        if outcomes:
            return given, []
        idle = [
            name for name in ("test", "sigma") if given.pop(name, None) not in (None, "supplied")
        ]
        return given, [f"--{name} has no effect on a file of p-values." for name in idle]

    def require_direction(self) -> None:
        if self.better is None:
            raise TrialError(
                "Say whether higher or lower outcomes are better: --better higher or --better "
                "lower. There is no default, since a wrong guess would graduate a harmful arm."
            )

    def amendments(self) -> list[tuple[int, int | tuple[float, ...]]]:
        found: list[tuple[int, int | tuple[float, ...]]] = []
        for text in self.amend or ():
            after, _, change = (part.strip() for part in text.partition(":"))
            if not (_is_count(after) and (_is_count(change) or _is_file(change))):
                allowed = "AFTER:N, as 12:30; or AFTER:FILE, with the new tail of your own sequence"
                raise checks.refusal("--amend", text, allowed)
            found.append((int(after), int(change) if _is_count(change) else _numbers(change)))
        return sorted(found, key=lambda amendment: amendment[0])

    @property
    def endpoint(self) -> str | None:
        """The endpoint, where only one takes a known SD or has this test."""
        from trialapp.endpoints import ENDPOINTS

        fitting = {
            name
            for name, endpoint in ENDPOINTS.items()
            for test in endpoint.tests
            if (test.name == self.test if self.sigma is None else test.takes_sigma)
        }
        return fitting.pop() if len(fitting) == 1 else None


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) < 20


def _is_file(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:
        return False


def _sequence(text: str) -> str | tuple[float, ...]:
    from trialapp.online.sequences import SHAPES

    shapes = [shape.partition(":")[0] for shape in SHAPES]
    if text.strip().lower().partition(":")[0] in shapes:
        return text
    if not _is_file(text):
        raise checks.refusal("--sequence", text, f"one of {', '.join(SHAPES)}, or a file")
    return _numbers(text)


def _numbers(path: str) -> tuple[float, ...]:
    from trialapp.readers.limits import load
    from trialapp.readers.shapes.own_sequence import read_sequence

    return read_sequence(load(Path(path)), path)
