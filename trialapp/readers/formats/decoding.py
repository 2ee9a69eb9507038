"""A text file's bytes as UTF-8."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from trialapp.errors import TrialError
from trialapp.readers.reading import Question, quoted

WESTERN = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac-roman": "Macintosh",
    "cp850": "DOS",
}
# What Western European text does not hold, but other code pages turn into when read as it.
_FOREIGN = re.compile(
    r"[^\0-\x7fÀ-ÏÑ-Üß-ïñ-üœ‘’“”–—µ®™°±½²·]|[^\0-\x7f]{3}|[ÂÃ][^A-Za-z]|\b[À-ÿ]{2}\b"
)
_NOT_ASCII = re.compile(rb"[\x80-\xff][^,;\t\r\n\"\0]{0,200}")


def to_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text, and whether its code page is unknown and was taken as Western European."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        marked, data = "utf-8", data.removeprefix(codecs.BOM_UTF8)
    if codec := marked or encoding or unmarked_utf16(data):
        try:
            return data.decode(codec).encode(), False
        except LookupError:
            raise TrialError(
                f"The encoding is {quoted(codec)}; it must be a name such as utf-8 or cp1252."
            ) from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise TrialError(
                f"Line {line} of {name} is not in the encoding {codec}. Save it as CSV UTF-8."
            ) from None
    if data.isascii():
        return data, False
    try:
        data.decode()
    except UnicodeDecodeError:
        return data.decode(WESTERN, "replace").encode(), True
    return data, False


def check_names(data: bytes, file: str, names: list[str]) -> list[str]:
    """Warn of names read in a code page that is not known, or ask for it if they look wrong."""
    affected = [name for name in names if not name.isascii()]
    if not affected:
        return []
    if any(map(_FOREIGN.search, affected)):
        options = code_pages(data)
        choices = "".join(f"\n  {codec}  {words}" for codec, words in options.items())
        raise Question(
            f"{file} is not in UTF-8, and does not say which encoding its names are in.",
            f"Save it as CSV UTF-8, or give --encoding with the one that reads right:{choices}",
            "encoding",
            options,
        )
    return [
        f"{file} is not in UTF-8, and was read in the Western European encoding, {WESTERN}. If "
        f"{quoted(affected[0])} is misspelt, name its encoding (--encoding)."
    ]


def code_pages(data: bytes) -> dict[str, str]:
    """Each code page that fits, the likeliest first, with a sample of how it reads."""
    words = list(dict.fromkeys(match[0] for match in islice(_NOT_ASCII.finditer(data), 1000)))
    likely = [codecs.lookup(match.encoding).name for match in from_bytes(b" ".join(words))]
    options = {}
    for codec in dict.fromkeys([*(name for name in likely if name in _CODE_PAGES), *_CODE_PAGES]):
        with suppress(UnicodeError):
            sample = b"\n".join(words).decode(codec).split("\n")[0].strip()
            options[codec] = f"{_CODE_PAGES[codec]}: {quoted(sample)}"
    return options


def unmarked_utf16(data: bytes) -> str | None:
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 4 * abs(even - odd) <= len(start):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
