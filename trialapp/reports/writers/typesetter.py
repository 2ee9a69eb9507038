"""Typst in a process of its own, one at a time.

It keeps each layout in memory for several documents more, and aborts its process when memory runs
out. In the server's process, either would take the app down for everyone. This file is that
process's script, so it imports nothing from trialapp.
"""

import json
import subprocess
import sys
import threading
from datetime import datetime
from pathlib import Path
from typing import Any, Final

import typst

STANDARD: Final = "a-2b"

_TEMPLATE = Path(__file__).with_name("report.typ")
_TURN = threading.Lock()


def typeset(content: dict[str, Any], at: datetime, *, system_fonts: bool) -> bytes:
    """The PDF of this content, dated ``at``. An OSError names the cause of a failure."""
    command = [sys.executable, "-P", __file__, at.isoformat(), str(int(system_fonts))]
    with _TURN:
        done = subprocess.run(command, input=json.dumps(content).encode(), capture_output=True)
    if done.returncode == 0:
        return done.stdout
    said = done.stderr.decode(errors="replace").strip().splitlines()
    cause = said[-1] if said and done.returncode == 1 else "it needs more memory than is free"
    raise ChildProcessError(cause)


def _main(at: str, system_fonts: str) -> None:
    try:
        pdf = typst.compile(
            _TEMPLATE.read_bytes(),
            sys_inputs={"report": sys.stdin.read()},
            font_paths=typst.Fonts(include_system_fonts=system_fonts == "1"),
            pdf_standards=STANDARD,
            timestamp=datetime.fromisoformat(at),
        )
    except typst.TypstError as error:
        sys.exit(error.message)
    sys.stdout.buffer.write(pdf)


if __name__ == "__main__":
    _main(*sys.argv[1:])
