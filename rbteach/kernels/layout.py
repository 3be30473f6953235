"""How the kernels' arrays are laid out in memory. This needs no numba."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES = 16
CACHE_LINE = 64  # bytes

Array = NDArray[Any]


def padded(count: int, multiple: int = LANES) -> int:
    """Round a length up to a whole number of vectors."""
    return -(-count // multiple) * multiple


def aligned(*shape: int, dtype: type = np.float64) -> Array:
    """Return zeros that start on a cache line, where a vector load costs half as much."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    offset = -raw.ctypes.data % CACHE_LINE
    return raw[offset : offset + size].view(dtype).reshape(shape)
