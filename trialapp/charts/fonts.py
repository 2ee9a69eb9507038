"""Fonts for charts on paper: Matplotlib's own, then the system's for what that one lacks."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_OWN = "DejaVu Sans"


def code_points(text: str) -> str:
    """What is printed for characters that no font has, as "[U+1F9EA]"."""
    return "".join(char if char.isascii() else f"[U+{ord(char):04X}]" for char in text)


def legible(text: str) -> str:
    """The text, with the code point of each character that would be drawn as a box."""
    return "".join(char if _family(char) else code_points(char) for char in text)


def families(texts: Iterable[str]) -> list[str]:
    """The font families that these texts need, to be tried in this order."""
    needed = {_family(char) for char in set("".join(texts))}
    return [_OWN, *sorted(name for name in needed if name and name != _OWN)]


@cache
def _family(char: str) -> str | None:
    if char.isascii():
        return _OWN
    return next((entry.name for entry in _installed() if _has(entry, char)), None)


@cache
def _installed() -> list[font_manager.FontEntry]:
    """Regular faces, sans-serif first. A "last resort" font has a box for every character."""
    _add_unlisted()
    usable = (
        entry
        for entry in font_manager.fontManager.ttflist
        if (entry.style, entry.weight, entry.stretch) == ("normal", 400, "normal")
        and "lastresort" not in entry.name.replace(" ", "").lower()
    )
    return sorted(usable, key=lambda e: (e.name != _OWN, "Sans" not in e.name, e.name))


def _add_unlisted() -> None:
    """Matplotlib lists fonts once and keeps the list on disk, so it misses any installed later."""
    listed = {entry.fname for entry in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(Exception):  # a damaged font can fail in any way, and must stop no report
            font_manager.fontManager.addfont(path)


def _has(entry: font_manager.FontEntry, char: str) -> bool:
    try:
        return bool(FT2Font(entry.fname, face_index=entry.index).get_char_index(ord(char)))
    except (OSError, RuntimeError):  # removed since it was listed, or it has only bitmaps
        return False
