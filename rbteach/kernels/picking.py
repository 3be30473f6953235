"""Picking rows and candidates out of a batch."""

import numpy as np

from rbteach.kernels.compiler import kernel
from rbteach.kernels.layout import Array, aligned, padded

_INFINITE = np.float64(np.inf).view(np.int64)
_ALL_BUT_SIGN = np.iinfo(np.int64).max


def take_rows(data: Array, rows: Array) -> Array:
    """Return the (B, m) rows of (B or 1, columns, width) data, laid out for the kernels."""
    taken = aligned(len(rows), data.shape[1], padded(rows.shape[1]))
    _take_rows(data, np.array(rows, np.uint64, order="C"), taken)
    return taken


@kernel
def _take_rows(data: Array, rows: Array, taken: Array) -> None:
    for b in range(len(rows)):
        for j in range(data.shape[1]):
            source, target = data[b if len(data) > 1 else 0, j], taken[b, j]
            for i in range(rows.shape[1]):
                target[i] = source[rows[b, i]]


def best_candidates(candidates: Array, scores: Array, count: int) -> Array:
    """Return each data set's `count` candidates of lowest distinct score, best first, and NaN if they run out.

    A candidate's number replaces the last bits of its score, so that one plain sort settles ties alike everywhere.
    """
    size = candidates.shape[1]
    bits = max(16, size.bit_length())
    magnitudes = scores[:, :size].view(np.int64) & _ALL_BUT_SIGN  # np.abs need not clear a NaN's sign
    keys = np.sort(magnitudes >> bits << bits | np.arange(size), axis=1)
    keys[:, 1:][keys[:, 1:] >> bits == keys[:, :-1] >> bits] = _INFINITE
    keys = np.sort(keys, axis=1)[:, :count]
    places = (keys & (1 << bits) - 1) + size * np.arange(len(keys))[:, None]
    best = np.take(candidates.reshape(-1, candidates.shape[2]), places.astype(np.intp, copy=False), axis=0)
    best[keys >= _INFINITE] = np.nan
    return best
