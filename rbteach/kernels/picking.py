"""Picking rows and candidates out of a batch."""

import math

import numpy as np

from rbteach.kernels.compiler import kernel
from rbteach.kernels.layout import Array, aligned, padded

_INFINITE = np.float64(np.inf).view(np.int64)
_ALL_BUT_SIGN = np.iinfo(np.int64).max
_DROPPED_BITS = 16  # which leaves 11 digits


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

    Scores are compared without their last bits, and the first of equal ones is kept, so that ties are settled alike
    on every processor.
    """
    size, count = candidates.shape[1], min(count, candidates.shape[1])
    best, ranks = np.empty((len(candidates), count, candidates.shape[2])), np.empty(count, np.int64)
    candidates, scores = (np.require(array, np.float64, ("C", "W")) for array in (candidates, scores))
    _best_candidates(candidates, scores.view(np.int64), max(_DROPPED_BITS, size.bit_length()), ranks, best)
    return best


@kernel
def _best_candidates(candidates: Array, scores: Array, dropped: int, ranks: Array, best: Array) -> None:
    """Keep the best in order in `ranks`, each as the leading bits of its score followed by its number."""
    count = best.shape[1]
    for b in range(len(best)):
        for k in range(count):
            ranks[k] = _INFINITE
        for number in range(candidates.shape[1]):
            score = (scores[b, number] & _ALL_BUT_SIGN) >> dropped  # a NaN may have either sign
            if score < ranks[count - 1] >> dropped:
                place = count - 1
                while place > 0 and ranks[place - 1] >> dropped >= score:
                    place -= 1
                if ranks[place] >> dropped > score:
                    rank = score << dropped | number
                    for k in range(place, count):
                        ranks[k], rank = rank, ranks[k]
        for k in range(count):
            number = ranks[k] & (1 << dropped) - 1
            for j in range(best.shape[2]):
                best[b, k, j] = candidates[b, number, j] if ranks[k] < _INFINITE else math.nan
