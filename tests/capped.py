"""Runs the trialapp command with no more memory than a small server has."""

import subprocess
import sys

import pytest

from tests.support import ROOT

CAP = 4 * 2**30

# As `ulimit -v`. Each thread reserves address space, so the pools are held to a small server's.
_START = f"""
import os, resource
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP}))
from trialapp.cli.main import main
main()
"""


def capped(*arguments, stdout=subprocess.PIPE):
    """The finished process. Running out of memory shows as a status other than 0 or 2."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on a process's memory")
    command = [sys.executable, "-c", _START, *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, cwd=ROOT)
