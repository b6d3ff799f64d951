"""A density as polynomial pieces, so that compiled code can evaluate a function that only Python can call."""

import numpy as np
from numpy.polynomial import chebyshev

from variates.jit import routine
from variates.samplers.tables.integration import TO_CHEBYSHEV
from variates.samplers.tables.pieces import NODES
from variates.simd import Floats, Pointer, Value, lanewise
from variates.vmath.elementary import paired_polynomial

U_ERROR = 1e-12  # pieces that fit the quantiles this well also hold the density to about this error
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(row[: k + 1]), (0, NODES - 1 - k)) for k, row in enumerate(np.eye(NODES))]
)


def terms_of(values: np.ndarray) -> np.ndarray:
    """From the values at each piece's nodes, the coefficients of the powers of its position in [-1, 1]."""
    return values @ TO_CHEBYSHEV @ _TO_POWERS


@routine(inline=True)
def piece_at(edges: Floats, count: int, x: float) -> int:
    low = 0
    while count > 1:
        low += count // 2 * (edges[low + count // 2] <= x)
        count -= count // 2
    return low


@lanewise
def value_in(edges: Pointer, terms: Pointer, piece: Value, x: Value) -> Value:
    position = (x - edges[piece]) / (edges[piece + 1] - edges[piece]) * 2.0 - 1.0
    return paired_polynomial(position, [terms[piece * NODES + k] for k in range(NODES)])
