"""The kernels compiled by Numba: cached on disk, free of the GIL, and without fast-math, so that
they give the same bits as the interpreter."""

from inspect import getmembers, isfunction

from numba import njit
from numba.extending import register_jitable

from trialapp.online import kernels

# No divisor can be 0, and checking each one would slow every kernel.
_OPTIONS = {"error_model": "numpy"}

for _, _function in getmembers(kernels, isfunction):
    if _function.__module__ == kernels.__name__:
        register_jitable(forceinline=True, **_OPTIONS)(_function)

run_rows = njit(cache=True, nogil=True, **_OPTIONS)(kernels.run_rows)
shared_sum_steps = njit(cache=True, nogil=True, **_OPTIONS)(kernels.shared_sum_steps)
