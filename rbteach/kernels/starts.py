"""Starting points of a random search: exact fits to p rows that are not singular (Koller and Stahel 2017)."""

import numpy as np

from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.simd import LANES, Array, aligned, less_product, load, padded, store

_GAMMA, _FIRST, _SECOND = (np.uint64(k) for k in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_S27, _S30, _S32 = np.uint64(27), np.uint64(30), np.uint64(32)


def draw_starts(data: Array, n: int, keys: Array, count: int, listed: Array | None = None) -> tuple[Array, Array]:
    """Return (B, count, p) coefficients and the rows that they fit, from random subsets or from the `listed` ones.

    The coefficients are NaN for a listed subset that is singular, and for every start if the data are singular.
    """
    p = data.shape[1] - 1
    starts = np.full((len(data), count, p), np.nan)
    subsets = np.zeros((len(data), count, p), np.int64)
    listed = np.zeros((0, p), np.int64) if listed is None else listed
    work = np.zeros(n, np.int64), aligned(p, padded(p + 1)), np.zeros(p, np.int64), np.zeros(p)
    _draw_starts(data, np.array(keys), listed, starts, subsets, *work)
    return starts, subsets


@helper
def _eliminate(data: Array, row: int, rank: int, reduced: Array, pivots: Array, inverses: Array) -> bool:
    """Add a row to a Gaussian elimination, unless it depends on those already there."""
    p = len(pivots)
    size = 0.0
    for j in range(p):
        reduced[rank, j] = data[j, row]
        size += abs(data[j, row])
    reduced[rank, p] = data[p, row]
    for k in range(rank):
        factor = reduced[rank, pivots[k]] * inverses[k]
        for j in range(0, p + 1, LANES):
            store(reduced, (rank, j), less_product(load(reduced, (rank, j)), load(reduced, (k, j)), factor))
    largest, pivot = 0.0, 0
    for j in range(p):
        value = abs(reduced[rank, j])
        pivot = j if value > largest else pivot
        largest = max(largest, value)
    pivots[rank], inverses[rank] = pivot, 1.0 / reduced[rank, pivot]
    return largest > 1e-8 * size


@kernel
def _draw_starts(
    batch: Array,
    keys: Array,
    listed: Array,
    starts: Array,
    subsets: Array,
    order: Array,
    reduced: Array,
    pivots: Array,
    inverses: Array,
) -> None:
    n, p = len(order), len(pivots)
    for b in range(len(batch)):
        data, state = batch[b], keys[b]
        for i in range(n):
            order[i] = i
        for s in range(starts.shape[1]):
            rank = 0
            for i in range(p if len(listed) else n):
                if len(listed):
                    row = listed[s, i]
                else:  # one step of a Fisher-Yates shuffle, by SplitMix64
                    state += _GAMMA
                    bits = (state ^ (state >> _S30)) * _FIRST
                    bits = (bits ^ (bits >> _S27)) * _SECOND
                    other = i + np.int64(((bits >> _S32) * np.uint64(n - i)) >> _S32)
                    row = order[other]
                    order[other], order[i] = order[i], row
                if _eliminate(data, row, rank, reduced, pivots, inverses):
                    subsets[b, s, rank] = row
                    rank += 1
                    if rank == p:
                        break
            if rank == p:
                for k in range(p - 1, -1, -1):
                    value = reduced[k, p]
                    for later in range(k + 1, p):
                        value -= reduced[k, pivots[later]] * starts[b, s, pivots[later]]
                    starts[b, s, pivots[k]] = value * inverses[k]
            elif not len(listed):
                break


def best_candidates(candidates: Array, scores: Array, count: int) -> Array:
    """Return each data set's `count` candidates of lowest distinct score, best first, and NaN if they run out."""
    chosen = np.full((len(scores), count), -1, np.int64)
    _rank(scores, candidates.shape[1], chosen, np.full(chosen.shape, np.inf))
    best = candidates[np.arange(len(scores))[:, None], chosen]
    best[chosen < 0] = np.nan
    return best


@kernel
def _rank(scores: Array, size: int, chosen: Array, best: Array) -> None:
    count = chosen.shape[1]
    for b in range(len(scores)):
        for s in range(size):
            score = scores[b, s]
            if not score < best[b, count - 1]:
                continue
            place = 0
            while best[b, place] < score:
                place += 1
            if best[b, place] > score:
                for k in range(count - 1, place, -1):
                    best[b, k], chosen[b, k] = best[b, k - 1], chosen[b, k - 1]
                best[b, place], chosen[b, place] = score, s
