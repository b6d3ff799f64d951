"""Paths of Brownian motion, built by Lévy's bridge.

The first normal variate of a path sets its end, the next its middle, and so on. The first few then carry most
of the variance, which suits Sobol' points (Moskowitz and Caflisch 1996).
"""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from variates.bulk import kernels
from variates.interop import keep_alive
from variates.jit import call, routine
from variates.samplers.functions import reals
from variates.samplers.sampler import BRIDGE, FIELDS, WIDTH, Parts, Sampler
from variates.simd import Bytes, Integers, Words, as_floats, as_integers
from variates.vectors.multivariate_normal import NORMALS

# The fields. Each step of the bridge has a row of three in both tables: the places of the two known
# neighbours and of the new point, and the weights of those neighbours and of a normal variate.
_NORMALS, PLACES, WEIGHTS = range(3)
_MOST_TIMES = 10**6  # a path must fit in a kernel's local array


@routine(raises=True)
def _kernel(words: Words, block: Integers, out: Bytes, start: int, count: int) -> int:
    width, fields = block[WIDTH], block + FIELDS
    places, weights = as_integers(fields[PLACES]), as_floats(fields[WEIGHTS])
    call(fields[_NORMALS], words, fields, out, start * width, count * width)
    space = np.zeros(width + 1)
    path = as_floats(space)
    for row in range(start, start + count):
        cells = as_floats(out) + row * width
        for step in range(width):
            at, weight = places + 3 * step, weights + 3 * step
            path[at[2]] = weight[0] * path[at[0]] + weight[1] * path[at[1]] + weight[2] * cells[step]
        for k in range(width):
            cells[k] = path[k + 1]
    keep_alive(space)
    return count * width


def _bridge(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Place 0 is the origin. Halving by index keeps the order the same when a time is moved a little."""
    at, last = [0.0, *times.tolist()], len(times)
    steps = [((0, 0, last), (0.0, 0.0, at[last]))]
    starts_at_origin = last > 1 and at[1] == 0
    gaps = deque([(0, int(starts_at_origin), last)])  # a place with the left end's value, and the two ends
    while gaps:
        known, left, right = gaps.popleft()
        if right - left > 1:
            middle, span = (left + right) // 2, at[right] - at[left]
            before, after = at[middle] - at[left], at[right] - at[middle]
            steps.append(((known, right, middle), (after / span, before / span, after / span * before)))
            gaps += [(known, left, middle), (middle, middle, right)]
    if starts_at_origin:  # last, since it wastes its variate
        steps.append(((0, 0, 1), (0.0, 0.0, 0.0)))
    places, weights = (np.array(x) for x in zip(*steps, strict=True))
    weights[:, 2] = np.sqrt(weights[:, 2])
    return places.astype(np.int64), weights


class BrownianMotion(Sampler):
    r"""A sampler of whole paths of standard Brownian motion.

    Parameters
    ----------
    times : one-dimensional array_like
        From one to a million times, which must rise strictly and be at least 0. A path has an entry for each.

    Notes
    -----
    The path :math:`W` is 0 at time 0. It is normal with mean 0 and the covariance

    .. math:: \mathrm{Cov}(W_s, W_t) = \min(s, t)

    It is built by Lévy's bridge: the first normal variate sets the end of the path, the next its middle, and
    so on. The first few variates then carry most of the variance, which suits Sobol' points (Moskowitz and
    Caflisch 1996).

    Examples
    --------
    Each row is a path, and the variance at a time equals that time:

    >>> paths = va.default_rng(1).sample(va.BrownianMotion([0.5, 1, 4]), 10**6)
    >>> paths.var(axis=0).round(1)
    array([0.5, 1. , 4. ])
    """

    def __init__(self, times: ArrayLike) -> None:
        given = reals("times", times, 1)
        if not 1 <= given.size <= _MOST_TIMES:
            raise ValueError(f"times must have from 1 to {_MOST_TIMES:,} entries, got {given.size:,}")
        if given.min() < 0:
            raise ValueError(f"times must be at least 0, got {given.min()}")
        if (falls := np.flatnonzero(given[1:] <= given[:-1])).size:
            k = falls[0]
            raise ValueError(f"times must rise, got {given[k]} and then {given[k + 1]} at index {k + 1}")
        self._keep(times=given)

    @property
    def times(self) -> np.ndarray:
        """The times at which a path is drawn, as a read-only array."""
        return self._state["times"]

    def _assemble(self) -> Parts:
        fields = [kernels.kernel(NORMALS, False).address, *_bridge(self.times)]
        return Parts(
            _kernel, fields, dim=self.times.size, mirror=NORMALS.method.mirror, cost=2, recipe=BRIDGE
        )

    def _describe(self) -> str:
        return f"{self.dim:,} times up to {self.times[-1]:g}, by the bridge"
