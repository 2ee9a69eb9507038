"""A scenario: read from a file or a dict, checked whole before anything runs, and written back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from trialapp import checks
from trialapp.errors import Parameter, TrialError
from trialapp.online.rule import DEFAULT_ALPHA
from trialapp.simulation.contenders import SETTINGS, Contender, read_contenders, settings_of
from trialapp.simulation.correlated import Correlated
from trialapp.simulation.keys import Keys, refuse_unknown
from trialapp.simulation.model import Model
from trialapp.simulation.platforms import BinomialPlatform, NormalPlatform, StaggeredPlatform
from trialapp.toml_text import read_toml

VERSION = 1
MODELS: dict[str, type[Model]] = {
    "normal-platform": NormalPlatform,
    "binomial-platform": BinomialPlatform,
    "staggered-platform": StaggeredPlatform,
    "correlated": Correlated,
}
DEFAULTS = {"alpha": DEFAULT_ALPHA, "fdx_threshold": 0.2, "replicates": 10_000, "seed": 1}
MAX_FILE_BYTES = 1_000_000
MAX_REPLICATES = 100_000_000
MAX_DECISIONS = 10**13  # replicates times tests times shares times procedures
MAX_LEVELS = 25_000_000  # in the procedures' timetables together
_DEEPEST = 6


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Made by `make_scenario` from ``keys``, which hold plain values only."""

    keys: Keys
    model: Model
    contenders: tuple[Contender, ...]
    alpha: float
    fdx_threshold: float
    replicates: int
    seed: int

    @property
    def decisions(self) -> int:
        """How many decisions it simulates: the measure of its size."""
        model = self.model
        tests = len(model.recorded) + model.analyses
        return self.replicates * tests * len(model.shares) * len(self.contenders)

    @property
    def unused(self) -> list[str]:
        """The settings given that no procedure takes."""
        used = {key for each in self.contenders for key in settings_of(each.procedure)}
        return [key for key in SETTINGS[2:] if key in self.keys and key not in used]

    @property
    def warnings(self) -> list[str]:
        said = "None of the procedures uses {}, so the value given has no effect."
        return list(map(said.format, self.unused))

    def check_size(self, most: int, remedy: str = "") -> None:
        if self.decisions > most:
            raise TrialError(
                Parameter("replicates"),
                f" times tests, shares and procedures is {self.decisions:,}; it may be "
                f"at most {most:,}. Lower one of them{remedy}.",
            )

    def to_toml(self) -> str:
        """The file that gives this scenario again."""
        import tomlkit

        document = tomlkit.document()
        document.add(tomlkit.comment("A what-if. Run it with: trialapp simulate FILE"))
        for key, value in {"version": VERSION, **self.keys}.items():
            if isinstance(value, list):
                items, value = value, tomlkit.array()
                value.extend(items)
                value.multiline(any(isinstance(item, dict) for item in items))
            document[key] = value
        return tomlkit.dumps(document)


def make_scenario(given: Mapping[str, Any]) -> Scenario:
    """Check a scenario's keys."""
    keys = _plain(given)
    if (version := keys.pop("version", VERSION)) != VERSION or isinstance(version, bool):
        raise checks.refusal("version", version, f"{VERSION}; a later one needs a newer trialapp")
    name = checks.choice("model", keys.get("model"), MODELS)
    known = ("version", "model", *MODELS[name].KEYS, "procedures", *SETTINGS, *DEFAULTS)
    refuse_unknown(keys, known, f"a {name} scenario")
    get = (DEFAULTS | keys).get
    model = MODELS[name](keys)
    alpha = checks.number("alpha", get("alpha"), above=0, below=1)
    scenario = Scenario(
        keys=keys,
        model=model,
        alpha=alpha,
        fdx_threshold=checks.number("fdx_threshold", get("fdx_threshold"), above=0, most=1),
        replicates=checks.whole("replicates", get("replicates"), least=1, most=MAX_REPLICATES),
        seed=checks.whole("seed", get("seed"), most=2**53 - 1),
        contenders=read_contenders(keys, model, alpha),
    )
    scenario.check_size(MAX_DECISIONS)
    if (levels := sum(c.timetable.size for c in scenario.contenders if c.timetable)) > MAX_LEVELS:
        raise TrialError(
            f"These procedures need {levels:,} levels, one for each arm, look and count of "
            f"discoveries; they may have at most {MAX_LEVELS:,}. Use fewer procedures or arms."
        )
    return scenario


def parse(content: bytes, name: str) -> Scenario:
    """A scenario from its file's bytes. Refusals begin with ``name``."""
    try:
        if len(content) > MAX_FILE_BYTES:
            raise TrialError(f"A scenario file may have at most {MAX_FILE_BYTES:,} bytes.")
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")  # as Windows PowerShell writes
        # Only comments and labels can hold anything but ASCII, so a stray byte moves no number.
        text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        return make_scenario(read_toml(text))
    except TrialError as error:
        raise TrialError(f"{name}: {error}") from None
    except ValueError as error:
        raise TrialError(f"{name} cannot be read as TOML: {error}.") from None


def load(source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """A scenario from a file's path, or from a dict of its keys."""
    if isinstance(source, Mapping):
        return make_scenario(source)
    if not isinstance(source, str | os.PathLike):
        raise checks.refusal("The scenario", source, "a file's path or a dict of its keys")
    try:
        with Path(source).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise TrialError(f"Cannot read {source}: {getattr(error, 'strerror', error)}.") from None
    return parse(content, str(source))


def _plain(value: Any, depth: int = 0) -> Any:
    """As TOML would hold it. None means the default, but for a bound, where it means none."""
    if depth > _DEEPEST:
        raise TrialError("The scenario's lists and tables are nested too deeply.")
    if isinstance(value, Mapping):
        pairs = ((k, False if v is None and k == "bound" else v) for k, v in value.items())
        return {key: _plain(item, depth + 1) for key, item in pairs if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item, depth + 1) for item in value]
    return value
