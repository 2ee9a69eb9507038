"""What to tell the user when a database fails."""

from sqlalchemy import URL

from trialapp.errors import TrialError
from trialapp.store.location import describe, is_sqlite


class StorageError(TrialError):
    """The database failed, rather than refused a step. The same step may succeed later."""


_FULL = "cannot be written: the disk is full. Nothing was changed. Free some space and try again."
_LOCKED = "is locked by another program. Nothing was changed. Try again when that has finished."
_READ_ONLY = "is read-only. Nothing was changed. Check that you may write to it"
_DAMAGED = "is damaged. Keep it as it is, and restore the latest backup."

_SQLITE = {
    "FULL": _FULL,
    "BUSY": _LOCKED,
    "LOCKED": _LOCKED,
    "READONLY": f"{_READ_ONLY} and to its folder.",
    "CORRUPT": _DAMAGED,
    "NOTADB": "is damaged, or is not a database. Check the path, or restore the latest backup.",
    "CANTOPEN": "cannot be opened. Check that it is there, and that you may use it and its folder.",
    "IOERR": "cannot be read or written: its disk is full, failing or disconnected.",
}
# By SQLSTATE, or by its class.
_POSTGRESQL = {
    "53100": _FULL,
    "55P03": _LOCKED,
    "25006": f"{_READ_ONLY}.",
    "XX001": _DAMAGED,
    "XX002": _DAMAGED,
}
_DISCONNECTED = ("", "08", "57")


def failure(url: URL, error: BaseException, *, committing: bool = False) -> StorageError:
    """The error for a driver's. Only its first line is kept: later ones may quote stored rows."""
    cause = " ".join(str(error).partition("\n")[0].split()).rstrip(".")
    if is_sqlite(url):
        code = getattr(error, "sqlite_errorname", "SQLITE_ERROR").split("_")[1]
        problem = _SQLITE.get(code)
    else:
        code = getattr(error, "sqlstate", None) or ""
        problem = _POSTGRESQL.get(code)
        if code[:2] in _DISCONNECTED:
            problem = f"cannot be reached ({cause.rpartition('failed: ')[2]})."
            if committing:
                problem += " The step is wholly stored or not at all: look before you repeat it."
    return StorageError(f"{describe(url)} {problem or f'failed: {cause}.'}")
