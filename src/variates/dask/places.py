"""Where the words of each cell of an array lie in the engine's sequence."""

import math
from collections.abc import Sequence

import numpy as np


class Places:
    """For cells that take `words` each, which broadcasts to `shape`. No table has the array's size."""

    def __init__(self, shape: tuple[int, ...], words: np.ndarray) -> None:
        self._shape = shape
        # For each axis: the words before each index, or the words per index if all indices are alike.
        self._tables: list[tuple[np.ndarray, bool]] = []
        slab = np.array(words, np.int64, ndmin=len(shape))
        for extent in reversed(shape):
            is_alike = slab.shape[-1] == 1
            self._tables.insert(0, (slab if is_alike else np.insert(slab.cumsum(-1), 0, 0, -1), is_alike))
            slab = slab.sum(-1) * (extent if is_alike else 1)
        self.total = int(slab)

    def runs(self, box: Sequence[tuple[int, int]]) -> np.ndarray:
        """A row of start and stop for each unbroken run of words in a box of (start, stop) by axis."""
        cut = [axis for axis, bounds in enumerate(box) if tuple(bounds) != (0, self._shape[axis])]
        if not cut:
            return np.array([[0, self.total]])
        indices = np.ix_(*(np.arange(*bounds) for bounds in box[: cut[-1]]), np.array(box[cut[-1]]))
        edges = np.zeros([index.size for index in indices], np.int64)
        for axis, (table, is_alike) in enumerate(self._tables[: len(indices)]):
            found = table[tuple(i if n > 1 else 0 for i, n in zip(indices, table.shape, strict=False))]
            edges += found * indices[axis] if is_alike else found
        return edges.reshape(math.prod(edges.shape[:-1]), 2)
