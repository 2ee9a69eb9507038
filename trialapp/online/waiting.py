"""Online BH on whole streams, in time n log n. It gives what `meetings.Board` gives test by test.

The tests that may be discoveries are the leaves of a tree, sorted by their needs. A node holds
how many of its leaves are in play, and the most by which their count so far exceeds a leaf's need.
So the step-up rule is one walk down. The functions are in the Python that Numba compiles.
"""

import numpy as np

from trialapp.arrays import Flags, Ints
from trialapp.online.kernels import NEVER


def put(count: Ints, excess: Ints, leaf: int, need: int) -> None:
    """Bring a leaf into play, or with the need `NEVER` take it out."""
    count[leaf] = need < NEVER
    excess[leaf] = 1 - need if need < NEVER else -4 * NEVER
    node = leaf // 2
    while node:
        low = 2 * node
        count[node] = count[low] + count[low + 1]
        excess[node] = max(excess[low], count[low] + excess[low + 1])
        node //= 2


def reach(count: Ints, excess: Ints, found: int) -> int:
    """The last leaf that the step-up rule admits after this many discoveries, or 0."""
    if found + excess[1] < 0:
        return 0
    node = 1
    while 2 * node < len(count):
        node *= 2
        if found + count[node] + excess[node + 1] >= 0:
            found += count[node]
            node += 1
    return node


def outermost(count: Ints, side: int) -> int:
    """The first leaf in play, or with ``side`` 1 the last."""
    node = 1
    while 2 * node < len(count):
        node = 2 * node + (side if count[2 * node + side] else 1 - side)
    return node


def run_rows(
    needs: Ints, may_wait: Flags, ends: Ints, left: Ints, deadline: int, faced: Ints, when: Ints
) -> None:
    """For each row's tests, fill the count of discoveries that each last ``faced``, negative if it
    was waiting by then, and how many tests had ended ``when`` it was rejected: 0 for
    never, and -1 if it still waits.

    ``ends`` is that number at the end of each test's batch, and ``left`` the slots left then.
    """
    n = needs.shape[1]
    leaves, last, counts = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    tree = np.empty((2, 4 * n + 2), np.int64)
    for row in range(len(needs)):
        need, waits = needs[row], may_wait[row]
        size = 0
        for i in range(n):
            leaves[i], last[i], when[row, i] = 0, i, 0
            if need[i] <= ends[i] or (waits[i] and need[i] < NEVER):
                counts[size] = i
                size += 1
        order = counts[:size][np.argsort(need[counts[:size]])]
        first = 1
        while first < size:
            first *= 2
        count, excess = tree[0, : 2 * first], tree[1, : 2 * first]
        count[:], excess[:] = 0, -4 * NEVER
        for place in range(size):
            leaves[order[place]] = first + place
        found = start = oldest = 0
        while start < n:
            end, before = ends[start], found
            for i in range(start, end):
                if leaves[i]:
                    put(count, excess, leaves[i], need[i])
                    last[i] = n - 1
            admitted = reach(count, excess, found)
            while admitted and count[1] and outermost(count, 0) <= admitted:
                i = order[outermost(count, 0) - first]
                put(count, excess, leaves[i], NEVER)
                last[i], when[row, i] = start, end
                found += 1
            counts[start:end] = max(found, before + 1)
            for i in range(start, end):
                if leaves[i] and count[leaves[i]] and not waits[i]:
                    put(count, excess, leaves[i], NEVER)
                    last[i] = start
            while oldest < end and end - ends[oldest] >= deadline:
                if leaves[oldest] and count[leaves[oldest]]:
                    put(count, excess, leaves[oldest], NEVER)
                    last[oldest] = start
                oldest += 1
            hopeful = reach(count, excess, found + left[start])
            while count[1] and outermost(count, 1) > hopeful:
                i = order[outermost(count, 1) - first]
                put(count, excess, leaves[i], NEVER)
                last[i] = start
            start = end
        for i in range(n):
            faced[row, i] = counts[last[i]] if last[i] < ends[i] else -counts[last[i]]
            if leaves[i] and count[leaves[i]]:
                when[row, i] = -1
