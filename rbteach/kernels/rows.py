"""Steps of a single fit, with the vector lanes running along the rows.

`data` is one data set stored by column: (p + 1, width), the response last. Rows from n to width are zero, so they
add nothing to a sum. A Gram matrix is packed by rows of its lower triangle, with X'Wr as row p.
"""

import math

from rbteach.kernels.codes import PIVOT_FLOOR, PIVOT_SHARE
from rbteach.kernels.compiler import helper
from rbteach.kernels.layout import LANES, Array
from rbteach.kernels.simd import (
    absolute,
    fma,
    highest,
    less_product,
    load,
    lowest,
    maximum,
    minimum,
    spread,
    store,
    total,
    where_le,
)

_BLOCK = 1024  # rows at a time in a Gram matrix, so that large data are read from memory once

# `select` interpolates, and after some passes halves its bracket every other time, so that it ends for any values.
_MOST_PASSES, _INTERPOLATIONS = 400, 4
_OVERSHOOT = 0.01  # while there is no upper end: a share of the trial, which grows with the square of the passes


def gram_size(p: int) -> int:
    """Return the length of a packed Gram matrix."""
    return p * (p + 3) // 2


def real_rows(n: int, out: Array) -> Array:
    """Mark the rows that are not padding with 1."""
    out[:n] = 1.0
    return out


@helper
def residuals(data: Array, beta: Array, r: Array) -> None:
    """Set r = y - X beta."""
    p = len(data) - 1
    for i in range(0, len(r), LANES):
        value = load(data, (p, i))
        for j in range(p):
            value = less_product(value, load(data, (j, i)), beta[j])
        store(r, i, value)


@helper
def select(values: Array, weights: Array, target: float, guess: float) -> tuple[float, float]:
    """Return the least t for which the rows with |value| <= t weigh `target`, and the next |value| in order.

    Each pass weighs the rows below a trial point and narrows a bracket to the values on either side of it. A row of
    weight 0 must hold 0 or infinity.
    """
    low, high, low_weight, high_weight = 0.0, math.inf, 0.0, math.inf
    trial = guess
    for attempt in range(_MOST_PASSES):
        weights_below, largest_below, smallest_above = spread(0.0), spread(0.0), spread(math.inf)
        for i in range(0, len(values), LANES):
            value = absolute(load(values, i))
            weights_below = where_le(value, trial, weights_below + load(weights, i), weights_below)
            largest_below = where_le(value, trial, maximum(value, largest_below), largest_below)
            smallest_above = where_le(value, trial, smallest_above, minimum(value, smallest_above))
        weight = total(weights_below)
        if weight == target:
            return highest(largest_below), lowest(smallest_above)
        if weight < target:
            low, low_weight = lowest(smallest_above), weight
        else:
            high, high_weight = highest(largest_below), weight
        if low >= high:
            return high, high
        if high == math.inf:
            trial = low * (target + 1) / (weight + 1) * (1 + _OVERSHOOT * attempt * attempt)
        elif attempt > _INTERPOLATIONS and attempt % 2:
            trial = math.sqrt(low) * math.sqrt(high)
        else:
            trial = low + (high - low) * (target - low_weight) / (high_weight - low_weight)
        if not low <= trial < high:
            trial = low
    return high, high


@helper
def keep_smallest(values: Array, real: Array, h: int, guess: float, kept: Array) -> float:
    """Mark exactly h rows of smallest |value| with 1, and return the largest |value| among them."""
    limit = select(values, real, float(h), guess)[0]
    count = spread(0.0)
    for i in range(0, len(values), LANES):
        mark = where_le(absolute(load(values, i)), limit, load(real, i), 0.0)
        store(kept, i, mark)
        count += mark
    surplus = total(count) - h
    for i in range(len(values) if surplus > 0 else 0):
        if surplus > 0 and kept[i] > 0 and abs(values[i]) == limit:
            kept[i] = 0.0
            surplus -= 1
    return limit


@helper
def weighted_gram(data: Array, weights: Array, r: Array, scratch: Array, gram: Array) -> None:
    """Set gram to X'WX and X'Wr."""
    p = len(data) - 1
    for k in range(len(gram)):
        gram[k] = 0.0
    for first in range(0, len(r), _BLOCK):
        size = min(_BLOCK, len(r) - first)
        k = 0
        for a in range(p + 1):
            for i in range(0, size, LANES):
                column = load(data, (a, first + i)) if a < p else load(r, first + i)
                store(scratch, i, column * load(weights, first + i))
            for b in range(min(a + 1, p)):
                product = spread(0.0)
                for i in range(0, size, LANES):
                    product = fma(load(scratch, i), load(data, (b, first + i)), product)
                gram[k] += total(product)
                k += 1


@helper
def cholesky(gram: Array, p: int) -> bool:
    """Factor in place, with inverses on the diagonal and 0 for a dependent column. Say whether the rank is full."""
    full_rank = True
    for a in range(p + 1):
        row = a * (a + 1) // 2
        for b in range(min(a + 1, p)):
            other = b * (b + 1) // 2
            value = gram[row + b]
            for k in range(b):
                value -= gram[row + k] * gram[other + k]
            if b < a:
                gram[row + b] = value * gram[other + b]
            elif value > PIVOT_SHARE * gram[row + b] + PIVOT_FLOOR:
                gram[row + b] = 1.0 / math.sqrt(value)
            else:
                gram[row + b] = 0.0
                full_rank = False
    return full_rank


@helper
def least_squares_step(
    data: Array, weights: Array, r: Array, scratch: Array, gram: Array, beta: Array
) -> tuple[float, bool]:
    """Add the weighted fit of r to beta. Return the weighted sum of squares of the move, and whether X had full rank.

    Fitting the residuals rather than the response removes the rounding error of the step before.
    """
    p = len(beta)
    weighted_gram(data, weights, r, scratch, gram)
    full_rank = cholesky(gram, p)
    last = p * (p + 1) // 2
    moved = 0.0
    for a in range(p - 1, -1, -1):
        value = gram[last + a]
        moved += value * value
        for b in range(a + 1, p):
            value -= gram[b * (b + 1) // 2 + a] * gram[last + b]
        gram[last + a] = value * gram[a * (a + 3) // 2]
        beta[a] += gram[last + a]
    return moved, full_rank
