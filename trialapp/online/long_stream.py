"""The shared sum of a long stream, as an online convolution.

E is the wealth earned at each reading of the clock, convolved with the sequence. The kernel pays
lags below NEAR directly. Lags from W to 2W, for W = NEAR, 2 NEAR, 4 NEAR and so on, are paid by
one FFT each time the clock completes a block of W readings: none of that is due before then. So n
tests take time n log² n. The blocks do not depend on n, so a longer stream repeats a shorter
one's levels to the bit.
"""

import numpy as np
from scipy import fft

from trialapp.online import compiled
from trialapp.online.kernels import Flags, Floats

NEAR = 1024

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


def run(p: Floats, g: Floats, c: Floats, near: int = NEAR) -> tuple[Floats, Flags]:
    """Levels and decisions, equal to those of `kernels.shared_sum` but for rounding."""
    n = len(p)
    levels, rejected = np.empty(n), np.empty(n, dtype=np.bool_)
    due, earned = c[0] * g[:n], np.zeros(n + 1)
    spectra: dict[int, Floats] = {}
    done = clock = found = 0
    while done < n:
        width = near
        while clock and clock % width == 0:
            block = earned[clock - width : clock]
            if block.any():
                if width not in spectra:
                    spectra[width] = fft.rfft(g[width : 2 * width], 2 * width)
                paid = fft.irfft(fft.rfft(block, 2 * width) * spectra[width], overwrite_x=True)
                ahead = due[clock : clock + 2 * width - 1]
                ahead += paid[: len(ahead)]
            width *= 2
        done, clock, found = compiled.shared_sum_steps(
            p, g, c, levels, rejected, due, earned, (done, clock, found), clock + near, near
        )
    return levels, rejected
