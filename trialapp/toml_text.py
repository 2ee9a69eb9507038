"""TOML from users, read in time and memory that are in proportion to its length."""

import re
import tomllib
from typing import Any

# tomllib's work grows with the square of the parts of a key or a table's name.
MAX_KEY_PARTS = 10

_QUOTED_OR_COMMENT = re.compile(
    "|".join(
        (
            r'"""(?:[^"\\]+|\\[\s\S]|"(?!""))*"{0,5}',
            r"'''(?:[^']+|'(?!''))*'{0,5}",
            r'"(?:[^"\\\n]+|\\.)*"?',
            r"'[^'\n]*'?",
            r"#.*",
        )
    )
)
_LONG_KEY = re.compile(rf"\.(?:[\w \t-]+\.){{{MAX_KEY_PARTS - 1}}}")


def read_toml(text: str) -> dict[str, Any]:
    """Raises a ValueError whose message names the cause, as part of a sentence."""
    bare = _QUOTED_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)
    if key := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, key.start()) + 1
        raise ValueError(f"a key has more than {MAX_KEY_PARTS} dotted parts (at line {line})")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("its lists and tables are nested too deeply") from None
