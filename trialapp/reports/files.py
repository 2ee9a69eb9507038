"""Naming and saving the file of a report or an export."""

import re
import secrets
from contextlib import suppress
from pathlib import Path

from trialapp.errors import TrialError


def file_name(trial: str, *parts: str, extension: str) -> str:
    """A name that every system takes, made of the letters and digits of the trial's name."""
    stem = "-".join(re.findall(r"\w+", trial.lower()))[:50].strip("-")
    return "-".join([stem or "trial", *parts]) + f".{extension}"


def save(path: Path, data: bytes) -> None:
    """Write the whole file, or leave whatever was there as it was."""
    partial = path.with_name(f".trialapp-{secrets.token_hex(4)}.part")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        cause = error.strerror if path.parent.is_dir() else "its folder does not exist"
        raise TrialError(f"{path} cannot be written: {cause}.") from None
