"""Where the screens, the examples and the guide are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _folder(name: str) -> Path:
    installed = _PACKAGE / f"_{name}"
    return installed if installed.is_dir() else _PACKAGE.parent / name


PAGES = _folder("pages")
DATA = _folder("data")
DOCS = _folder("docs")
