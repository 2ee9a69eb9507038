"""Where a database is. No message made here repeats a URL, which may hold a password."""

import os
import re
from pathlib import Path

import platformdirs
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from trialapp.errors import TrialError

Location = str | os.PathLike[str] | None

_MEMORY = ":memory:"
# A mistyped URL must not be taken for a file's name, which messages print.
_LIKE_URL = re.compile(r"://|^\s*(postgres\w*|sqlite)(\+\w+)?:|password\s*=|^\w\w[^/\\]*:[^/\\]*@")
_UNREADABLE = (
    "The database's URL cannot be read. Write it as postgresql://USER:PASSWORD@HOST:PORT/NAME, "
    "with an @ in the password as %40, or give a file's path."
)


def locate(location: Location) -> URL:
    """The location given, else TRIALAPP_DB, else a file in the user's data folder."""
    where = os.fspath(location or os.environ.get("TRIALAPP_DB") or _default_file())
    if not _LIKE_URL.search(where):
        return _sqlite(where)
    try:
        url = make_url(where.strip())
    except (ArgumentError, ValueError):
        raise TrialError(_UNREADABLE) from None
    backend = url.get_backend_name()
    if backend == "sqlite":
        if url.host or url.query or (url.database or "").startswith("file:"):
            raise TrialError("A SQLite URL is sqlite:/// and then a file's path, with no options.")
        return _sqlite(url.database or _MEMORY)
    if backend not in ("postgres", "postgresql"):
        raise TrialError(
            f"The database is of the kind {backend!r}; it must be sqlite or postgresql."
        )
    if "@" in f"{url.host}{url.database}" or where.count("@") > 1:
        raise TrialError(_UNREADABLE)
    return url.set(drivername="postgresql+psycopg")


def is_sqlite(url: URL) -> bool:
    return url.get_backend_name() == "sqlite"


def file_of(url: URL) -> Path | None:
    """The file of a SQLite database that is not in memory."""
    return Path(url.database) if is_sqlite(url) and url.database else None


def describe(url: URL) -> str:
    """The database, as the subject of a sentence."""
    if is_sqlite(url):
        return f"The database {url.database or 'in memory'}"
    name = f" {url.database}" if url.database else ""
    host = f" at {url.host}{f':{url.port}' if url.port else ''}" if url.host else ""
    return f"The PostgreSQL database{name}{host}"


def _sqlite(path: str) -> URL:
    if path == _MEMORY:
        return URL.create("sqlite")
    return URL.create("sqlite", database=os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def _default_file() -> Path:
    try:
        return platformdirs.user_data_path("trialapp", ensure_exists=True) / "trials.db"
    except OSError as error:
        raise TrialError(
            f"The data folder {error.filename} cannot be made: {error.strerror}. Name a database "
            "with --db or TRIALAPP_DB."
        ) from None
