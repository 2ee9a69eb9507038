"""The kernels compiled by Numba: cached on disk, free of the GIL, and without fast-math, so that
they give the same bits as the interpreter."""

from inspect import getmembers, isfunction

from numba import njit
from numba.extending import overload, register_jitable

from trialapp.online import kernels, waiting

# No divisor can be 0, and checking each one would slow every kernel.
_OPTIONS = {"error_model": "numpy"}
_INLINED = {"forceinline": True, **_OPTIONS}

overload(kernels.pay_out, _INLINED, strict=False)(lambda *_: kernels.pay_out_looped)
for _, _function in getmembers(kernels, isfunction):
    if _function.__module__ == kernels.__name__ and _function is not kernels.pay_out:
        register_jitable(**_INLINED)(_function)
for _step in (waiting.put, waiting.reach, waiting.outermost):
    register_jitable(**_INLINED)(_step)

waiting_rows = njit(cache=True, nogil=True, **_OPTIONS)(waiting.run_rows)
run_rows = njit(cache=True, nogil=True, **_OPTIONS)(kernels.run_rows)
shared_sum_steps = njit(cache=True, nogil=True, **_OPTIONS)(kernels.shared_sum_steps)
