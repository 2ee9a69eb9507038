"""Names that differ only in case are one."""

from collections import Counter
from itertools import compress

import numpy as np

from trialapp.arrays import Ints


def commonest_spellings(texts: list[str], counts: list[int]) -> tuple[list[str], Ints]:
    """The names, and each text's place among them, or -1 for a blank.

    Only texts that may be alike go in a dictionary: millions of them would fill the memory.
    """
    hashes = np.fromiter((hash(text.casefold()) for text in texts), np.int64, len(texts))
    ordered = np.sort(hashes)
    alike = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])).tolist()
    spellings: Counter[str] = Counter()
    for at in alike:
        spellings[texts[at]] += counts[at]
    best: dict[str, int] = {}
    chosen = np.arange(len(texts))
    for at in sorted(alike, key=lambda at: (-spellings[texts[at]], texts[at])):
        chosen[at] = best.setdefault(texts[at].casefold(), at)
    named = (chosen == np.arange(len(texts))) & np.fromiter(map(bool, texts), np.bool_)
    return list(compress(texts, named)), np.where(named, np.cumsum(named) - 1, -1)[chosen]
