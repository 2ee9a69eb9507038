"""Finding the repeats among millions of identifiers, whatever their case and stray spaces."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.readers.cells import Column, blanks, flags, raw

_WORD = 8
_LOWER_CASE = np.uint64(0x2020202020202020)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SPACE, _LAST_ASCII = 32, 127


def repeats(cells: pa.Array) -> tuple[Ints, Ints]:
    """The places of the cells that repeat an earlier one, and of that one. Blanks never do."""
    if _surely_distinct(cells):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    cells = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    codes = pc.dictionary_encode(cells).indices.to_numpy()
    first = np.unique(codes, return_index=True)[1][codes]
    later = np.flatnonzero((first != np.arange(len(cells))) & flags(pc.not_equal(cells, "")))
    return later, first[later]


def shared_by_patient(column: Column, ids: Column | None) -> Column:
    """The column with each blank filled from its patient's other rows, where those agree."""
    if ids is None:
        return column
    patients, values = ids.codes, column.distinct[1]
    known = np.ones(len(column), dtype=np.bool_)
    known[blanks(column.cells)] = known[blanks(ids.cells)] = False
    given, source = np.flatnonzero(known), np.full(ids.kinds, -1)
    source[patients[given]] = given
    source[patients[given[values[given] != values[source[patients[given]]]]]] = -1
    at = np.where(known | (source[patients] < 0), np.arange(len(column)), source[patients])
    return replace(column.take(at), rows=column.rows)


def _surely_distinct(cells: pa.Array) -> bool:
    """A short cut, several times quicker than Arrow's hash table: sort a hash of each cell.

    Equal cells have equal hashes. Whatever it cannot vouch for is left to the full check.
    """
    offsets, text = raw(cells)
    if not len(text) or text.min() <= _SPACE or text.max() > _LAST_ASCII:
        return False
    lengths = np.diff(offsets)
    shortest, longest = lengths.min(), lengths.max()
    longest_read = min(longest, 8 * _WORD)
    padded = np.append(text, np.zeros(longest_read + _WORD, np.uint8))
    words = np.ndarray(len(padded) - _WORD + 1, "<u8", padded, strides=(1,))  # one from each byte
    masks = np.array([256**size - 1 for size in range(_WORD + 1)], np.uint64)
    hashes = np.zeros(len(cells), np.uint64)
    for start in range(0, longest_read, _WORD):
        if shortest == longest:
            word, left = words[start::longest][: len(cells)] | _LOWER_CASE, longest - start
        else:
            word, left = words[offsets[:-1] + start] | _LOWER_CASE, lengths - start
        word &= masks[np.clip(left, 0, _WORD)]
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
        hashes += word
    hashes.sort()
    return bool((hashes[1:] != hashes[:-1]).all())
