"""The change of basis that the two linear programmes share: least absolute deviations, and minimax for LMS.

`inverse` holds the inverse of the basis, so that inverse[k] is orthogonal to every basis vector but the k-th.
"""

from rbteach.kernels.compiler import helper
from rbteach.kernels.layout import LANES, Array
from rbteach.kernels.simd import fma, less_product, load, spread, store, total


@helper
def coordinates(inverse: Array, vector: Array, out: Array) -> None:
    """Express a vector in the basis."""
    for k in range(len(inverse)):
        product = spread(0.0)
        for j in range(0, inverse.shape[1], LANES):
            product = fma(load(inverse, (k, j)), load(vector, j), product)
        out[k] = total(product)


@helper
def exchange(inverse: Array, entering: Array, leaving: int) -> None:
    """Replace basis vector number `leaving` by the vector whose coordinates are `entering`."""
    for j in range(0, inverse.shape[1], LANES):
        pivot = load(inverse, (leaving, j)) * (1.0 / entering[leaving])
        for k in range(len(inverse)):
            store(inverse, (k, j), less_product(load(inverse, (k, j)), pivot, entering[k]))
        store(inverse, (leaving, j), pivot)


@helper
def reset(inverse: Array) -> None:
    """Make the basis the identity."""
    for k in range(len(inverse)):
        for j in range(0, inverse.shape[1], LANES):
            store(inverse, (k, j), 0.0)
        inverse[k, k] = 1.0
