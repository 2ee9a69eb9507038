"""Files that are shaped as people really make them. All are made up.

Each in ``files/`` came with its right answer, from R 4.2.2. Beside each stands a second example of
its kind, whose expected counts are those typed into it.
"""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

FILES = Path(__file__).parent / "files"


class Result(NamedTuple):
    """``arms`` has the decisions by arm, and ``told`` all that went to standard error."""

    arms: dict
    rows: dict
    warnings: list
    told: str

    def counts(self, arm="A"):
        row = self.arms[arm]
        return f"{row['events']}/{row['n']} against {row['control_events']}/{row['control_n']}"

    def p(self, arm="A", digits=3):
        return float(f"{self.arms[arm]['p_value']:.{digits}g}")

    @property
    def suspicions(self):
        return [text for text in self.warnings if "--accept" in text or "give --missing" in text]


class Command:
    """Takes the name of a file in ``files/``, or a file's text or bytes."""

    def __init__(self, cli, folder):
        self._cli, self._folder = cli, folder

    def _run(self, command, file, flags):
        path = self._folder / "file"
        if isinstance(file, str) and "\n" not in file:
            path = FILES / file
        else:
            path.write_bytes(file.encode() if isinstance(file, str) else file)
        defaults = [("--bound", "5"), ("--better", "higher")]
        given = [word for pair in defaults if pair[0] not in flags for word in pair]
        return self._cli(command, path, *given, *shlex.split(flags))

    def __call__(self, file, flags=""):
        done = self._run("analyse", file, f"{flags} --format json")
        assert done.status == 0, done.err
        found = json.loads(done.out)
        rows = found["rows"]
        assert rows["read"] == rows["used"] + sum(rows["left_out"].values())
        arms = {row["arm"]: row for row in found["decisions"]}
        return Result(arms, rows, found["warnings"], done.err)

    def refusal(self, file, flags=""):
        done = self._run("analyse", file, flags)
        assert (done.status, done.out) == (2, "")
        return done.err

    def store(self, file, flags="", trial="T"):
        return self._run("import", file, f"{flags} --trial {trial}")


@pytest.fixture
def run(cli, tmp_path):
    return Command(cli, tmp_path)
