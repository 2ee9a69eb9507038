"""The example trials. Each is a file in data/examples: a design, and the handle's steps."""

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from trialapp.resources import DATA
from trialapp.trial.draft import Draft


@dataclass(frozen=True)
class Example:
    name: str
    summary: str
    design: dict[str, Any]
    steps: list[dict[str, Any]]

    def draft(self, name: str | None = None) -> Draft:
        """The example with all its steps taken, so that its decisions are computed, not stored."""
        draft = Draft.create(name or self.name, **self.design)
        for step in self.steps:
            given = {key: step[key] for key in step if key != "do"}
            if "frame" in given:  # the name of a file of patients
                import pandas as pd

                given["frame"] = pd.read_csv(DATA / given["frame"])
            getattr(draft, step["do"])(**given)
        return draft


@cache
def examples() -> dict[str, Example]:
    """The examples, by the stem of their files."""
    paths = sorted((DATA / "examples").glob("*.toml"))
    return {path.stem: Example(**tomllib.loads(path.read_text("utf-8"))) for path in paths}
