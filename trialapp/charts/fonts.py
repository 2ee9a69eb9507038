"""Fonts for charts on paper: Matplotlib's own, then the system's for what that one lacks."""

from collections.abc import Iterable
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
    for name in _installed():
        if (font := _font(name)) and font.get_char_index(ord(char)):
            return name
    return None


@cache
def _installed() -> list[str]:
    """Sans-serif families first. A "last resort" font has a box for every character."""
    names = {entry.name for entry in font_manager.fontManager.ttflist}
    usable = (name for name in names if "lastresort" not in name.replace(" ", "").lower())
    return sorted(usable, key=lambda name: (name != _OWN, "Sans" not in name, name))


@cache
def _font(family: str) -> FT2Font | None:
    try:
        wanted = font_manager.FontProperties(family=[family])
        path = font_manager.findfont(wanted, fallback_to_default=False)
        return FT2Font(path.path, face_index=path.face_index)
    except (OSError, RuntimeError, ValueError):  # removed since it was listed, or only bitmaps
        return None
