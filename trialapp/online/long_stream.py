"""The shared sum of a long stream, as an online convolution.

E is the wealth earned at each reading of the clock, convolved with the sequence. The kernel pays
lags below NEAR directly. Lags from W to 16 W, for W = NEAR, 16 NEAR, 256 NEAR and so on, form a
band, which is paid by FFT each time the clock completes a block of W readings: none of that is due
before then. So n tests take time n log² n. Bands that only doubled would be simpler, but need four
times as many FFTs. The blocks do not depend on n, so a longer stream repeats a shorter one's
levels to the bit.
"""

from collections import deque

import numpy as np
from scipy import fft

from trialapp.arrays import Flags, Floats
from trialapp.online import compiled
from trialapp.online.kernels import Constants

NEAR = 2048
_GROWTH = 16

# An FFT's rounding error is relative to its largest term. A user's own sequence that falls by more
# than this within a band, to zero say, would drown in it, and is summed directly instead.
_WIDEST_RANGE = 1e4


def terms_needed(tests: int) -> int:
    """The length of sequence that fills every band that a stream of this length reaches."""
    return 1 << tests.bit_length()


def suits(g: Floats, near: int = NEAR) -> bool:
    """Whether the FFT keeps this sequence's precision."""
    width = near
    while width < len(g):
        reach = g[width // 2 : 3 * width]
        if reach.max() >= _WIDEST_RANGE * reach.min():
            return False
        width *= 2
    return True


class _Band:
    """The lags from ``width`` to ``_GROWTH * width``, in parts of that width."""

    def __init__(self, width: int, g: Floats) -> None:
        self.width, self._g = width, g
        self._parts: list[Floats] = []  # the spectrum of each part of the sequence
        self._blocks: deque[Floats] = deque(maxlen=_GROWTH - 1)  # of earnings, the newest first

    def pay(self, block: Floats, due: Floats) -> None:
        """Take in a block of earnings, and add to ``due`` what the band pays from its end on."""
        width = self.width
        self._blocks.appendleft(fft.rfft(block, 2 * width))
        if len(self._parts) < len(self._blocks):
            start = len(self._blocks) * width
            self._parts.append(fft.rfft(self._g[start : start + width], 2 * width))
        # The k-th newest block meets the k-th part at the same readings, so one inverse serves all.
        total = sum(
            spectrum * part for spectrum, part in zip(self._blocks, self._parts, strict=True)
        )
        ahead = due[: 2 * width - 1]
        ahead += fft.irfft(total, overwrite_x=True)[: len(ahead)]


def run(p: Floats, g: Floats, c: Constants, near: int = NEAR) -> tuple[Floats, Flags]:
    """Levels and decisions, equal to those of `kernels.shared_sum` but for rounding."""
    n = len(p)
    levels, rejected = np.empty(n), np.empty(n, dtype=np.bool_)
    due, earned = c.w0 * g[:n], np.zeros(n + 1)
    widths = (near * _GROWTH**power for power in range(n.bit_length()))
    bands = [_Band(width, g) for width in widths if width <= n]
    done = clock = found = 0
    while done < n:
        for band in bands:
            if clock and clock % band.width == 0:
                band.pay(earned[clock - band.width : clock], due[clock:])
        done, clock, found = compiled.shared_sum_steps(
            p, g, c, levels, rejected, due, earned, (done, clock, found), clock + near, near
        )
    return levels, rejected
