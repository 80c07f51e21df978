"""How loops are compiled and cached, and the elementary functions that they share."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., object])

# Numba's own thread pools are not used: the default one aborts when two threads enter it. Loops release the GIL.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_LN2 = 0.6931471805599453
# Adding this rounds a number to an integer, which then sits in the low bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ONE_BITS, _SQRT_HALF_BITS, _MANTISSA = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x000FFFFFFFFFFFFF


def kernel(function: F) -> F:
    """Compile on first use, and keep the machine code in the first folder that can be written.

    Numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache; a container may have none of them.
    """
    with suppress(RuntimeError):
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    with suppress(RuntimeError, OSError):
        numba.config.CACHE_DIR = str(_private_folder())
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    return helper(function)


def helper(function: F) -> F:
    """Compile a function that kernels call. It is cached as a part of them, so touch their files when it changes."""
    return cast(F, numba.njit(**_OPTIONS)(function))


def _private_folder() -> Path:
    """A temporary folder that nobody else can write to, since what is found there gets executed."""
    if not hasattr(os, "getuid"):
        raise PermissionError
    folder = Path(tempfile.gettempdir()) / f"cardume-compiled-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


@helper
def exp(x: float) -> float:
    """e^x for |x| < 700, to 14 digits. A call to the C library's would keep a loop from being vectorised."""
    shifted = x * (1 / _LN2) + _ROUNDER
    r = x - (shifted - _ROUNDER) * _LN2
    tail = 1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800)))))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * tail)))))
    bits = np.float64(series).view(np.int64) + (np.float64(shifted).view(np.int64) << 52)
    return float(np.int64(bits).view(np.float64))


@helper
def log(x: float) -> float:
    """ln x for a positive, normal x, to 13 digits: x = 2^k m with m near 1, and ln m = 2 atanh((m - 1)/(m + 1))."""
    bits = np.float64(x).view(np.int64) + (_ONE_BITS - _SQRT_HALF_BITS)
    m = np.int64((bits & _MANTISSA) + _SQRT_HALF_BITS).view(np.float64)
    s = (m - 1) / (m + 1)
    q = s * s
    series = 1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * (1 / 9 + q * (1 / 11 + q * (1 / 13 + q * (1 / 15)))))))
    return float(np.int32((bits >> 52) - 1023) * _LN2 + 2 * s * series)
