"""The app as users get it: from a wheel, installed outside the checkout."""

import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

from tests.support import ROOT


def installed_python(folder):
    """A Python that has the wheel installed.

    CI names one whose dependencies were installed from the wheel's own list. Otherwise one is made
    in ``folder`` that borrows this environment's, so that the tests need no network.
    """
    if ready := os.environ.get("TRIALAPP_WHEEL_PYTHON"):
        return ready
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    home = {"base": str(folder / "venv"), "platbase": str(folder / "venv")}
    venv.create(home["base"])
    packages = Path(sysconfig.get_path("purelib", "venv", home))
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(packages)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return str(Path(sysconfig.get_path("scripts", "venv", home)) / "python")
