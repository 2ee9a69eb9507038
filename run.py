"""Runs trialapp from a checkout, after installing what it needs into .venv.

python3 run.py             starts the app
python3 run.py test        runs the tests; further arguments go to pytest
python3 run.py COMMAND     runs any trialapp command, such as analyse
"""

import hashlib
import os
import platform
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
PINS = ROOT / ".ci" / "constraints.txt"


def install(extras: str) -> None:
    """Install the project, unless that has been done since its requirements last changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + bytes(ROOT)
    stamp = VENV / f"installed-{hashlib.sha256(wanted + extras.encode()).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Installing into .venv. This takes a few minutes, the first time only.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr):
        sys.exit("Python could not make a virtual environment; its message is above.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if not sys.dont_write_bytecode:  # Python will compile the few modules used, when first used
        pip.append("--no-compile")
    pip += ["--editable", "." + extras]
    if subprocess.call([*pip, "--constraint", str(PINS)], cwd=ROOT, stdout=sys.stderr):
        print("The tested versions do not install here; trying the newest.", file=sys.stderr)
        if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
            sys.exit("The installation failed; pip's message is above.")
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"trialapp needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        sys.exit("On an Intel Mac, trialapp needs Python 3.11 to 3.13: Numba supports none later.")
    if arguments[:1] == ["test"]:
        install("[dev]")
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", "--numprocesses=2", *arguments[1:]]
    else:
        install("")
        command = [PYTHON, "-m", "trialapp", *arguments]
    if os.name == "nt":  # where exec would hand the prompt back at once
        # Ctrl+C reaches the command too, which stops in its own time and gives the status.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:  # while installing, which the next run takes up again
        sys.exit(130)
