"""Two rates under a null difference other than 0 (Farrington and Manning, 1990)."""

from typing import Any

import numpy as np

R_RESTRICTED = """\
# The variance of a difference in rates, at the likeliest rates that differ by null_value.
null_variance <- function(x, n, y, m) {
  part <- function(count, rate) if (count == 0) 0 else count / rate
  slope <- function(r) part(x, r + null_value) - part(n - x, 1 - r - null_value) +
    part(y, r) - part(m - y, 1 - r)
  ends <- c(max(0, -null_value), min(1, 1 - null_value)) + c(1e-14, -1e-14)
  r <- if (slope(ends[1]) <= 0) ends[1] else if (slope(ends[2]) >= 0) ends[2] else
    uniroot(slope, ends, tol = 1e-15)$root
  (r + null_value) * (1 - r - null_value) / n + r * (1 - r) / m
}
"""
_HALVINGS = 55


def null_variance(n: Any, x: Any, m: Any, y: Any, delta: float) -> Any:
    """That of x/n - y/m, at the likeliest rates that differ by ``delta``.

    The control's rate is a root of a cubic. Its closed form loses half the digits where two roots
    meet, as with no events, so the likelihood's slope is bisected instead.
    """
    low = np.full(np.broadcast(n, x, m, y).shape, max(0.0, -delta))
    width = 1 - abs(delta)
    for _ in range(_HALVINGS):
        width /= 2
        rate = low + width
        own = rate + delta
        rises = (x - n * own) * rate * (1 - rate) + (y - m * rate) * own * (1 - own) > 0
        low += width * rises
    return (low + delta) * (1 - low - delta) / n + low * (1 - low) / m
