"""The quantile function of a count, called only where its value does not follow from earlier calls.

Closing in on one step takes about 800 points, and nearly all lie between two others with the same value.
"""

import numpy as np

from variates.samplers.functions import Function

_MARGIN = 2.0**-40  # this near to a step, rounding may make a function waver between the two values
_LARGEST = 2**29  # above this, a fall of 1 passes for rounding, so a plateau need not be level


def _is_same(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Bit for bit, so that a zero keeps its sign."""
    return x.view(np.int64) == y.view(np.int64)


class Plateaus:
    def __init__(self, ppf: Function) -> None:
        self._ppf = ppf
        self._u = self._x = np.array([-np.inf, np.inf])  # the ends of each plateau, as far as they are known

    def learn(self, u: np.ndarray) -> np.ndarray:
        """Call the function at rising probabilities."""
        x, places = self._ppf(u), self._u.searchsorted(u)
        all_u, all_x = np.insert(self._u, places, u), np.insert(self._x, places, x)
        is_step = ~_is_same(all_x[1:], all_x[:-1])
        is_end = np.r_[True, is_step] | np.r_[is_step, True]
        self._u, self._x = all_u[is_end], all_x[is_end]
        return x

    def look_beside(self, steps: np.ndarray) -> None:
        """A right guess of a step's probability spares the search for it, and a wrong one does no harm."""
        u = np.union1d(steps - _MARGIN, steps + _MARGIN)
        self.learn(u[(u > self._u[1]) & (u < self._u[-2])])

    def __call__(self, nodes: np.ndarray) -> np.ndarray:
        u, places = np.unique(nodes.ravel(), return_inverse=True)
        x, left = np.empty(u.size), np.arange(u.size)
        while left.size:
            at = u[left]
            above = self._u.searchsorted(at)
            x[left] = known = self._x[above]
            is_level = _is_same(self._x[above - 1], known)
            is_inside = (at > self._u[above - 1] + _MARGIN) & (at < self._u[above] - _MARGIN)
            is_open = ~(is_level & is_inside & (abs(known) < _LARGEST)) & (at != self._u[above])
            left, above, is_asked = left[is_open], above[is_open], is_level[is_open]
            # Bisect: of the points between two different values, ask only for the middle one.
            bounds = np.flatnonzero(np.diff(above, prepend=-1, append=-1))
            is_asked[(bounds[:-1] + bounds[1:]) // 2] = True
            x[left[is_asked]] = self.learn(u[left[is_asked]])
            left = left[~is_asked]
        return x[places].reshape(nodes.shape)
