"""Finding the repeats among millions of identifiers, whatever their case and stray spaces."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.readers.cells import flags, raw

_LONGEST_HASHED = 64
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def repeats(cells: pa.Array) -> tuple[Ints, Ints]:
    """The places of the cells that repeat an earlier one, and of that one. Blanks never do."""
    cells = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    if _hashes_differ(cells):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    codes = pc.dictionary_encode(cells).indices.to_numpy()
    first = np.unique(codes, return_index=True)[1][codes]
    later = np.flatnonzero((first != np.arange(len(cells))) & flags(pc.not_equal(cells, "")))
    return later, first[later]


def _hashes_differ(cells: pa.Array) -> bool:
    """The usual case, which sorting the cells' hashes shows far sooner than Arrow's hash table."""
    width = -(-np.diff(raw(cells)[0]).max(initial=1) // 8) * 8
    if width > _LONGEST_HASHED:
        return False
    hashes = np.zeros(len(cells), np.uint64)
    for word in raw(pc.ascii_rpad(cells, width))[1].view(np.uint64).reshape(-1, width // 8).T:
        hashes = (hashes ^ hashes >> 32) * _MIXER + word
    return bool(np.diff(np.sort(hashes)).all())
