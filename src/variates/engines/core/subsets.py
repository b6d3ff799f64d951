"""Exclusive-or sums over a few subsets of one list of terms, in one pass, if the subsets are known early.

The subsets that a term belongs to form a pattern of bits. Sorted by pattern, each subset is a few runs of
terms, and a run's sum is the difference of two running totals. In the order of the Gray code, neighbouring
patterns differ in one subset, so that n subsets need only 2**n - 1 totals, and the last one.
"""

import numpy as np

from variates.simd import Pointer, Value, constant, repeat, stack_space

_UNROLLED = 8


def plans(members: np.ndarray, width: int) -> np.ndarray:
    """A row for `sums` from each matrix of 0 and 1, whose rows are subsets and columns are terms.

    The row lists the terms in order. Then, for each subset, come the offsets of the totals at its borders.
    """
    subsets = members.shape[1]
    # A pattern's place in the Gray code has the running parities of its bits as digits.
    places = 2 ** np.arange(subsets)[::-1] @ np.bitwise_xor.accumulate(members, axis=1)
    # Subset k is entered or left at the odd multiples of 2**(subsets - 1 - k).
    borders = np.concatenate([np.arange(1, 2 << k, 2) << subsets - 1 - k for k in range(subsets)])
    before = [np.searchsorted(row, borders) for row in np.sort(places)]
    return np.hstack([np.argsort(places, kind="stable"), width * np.array(before)]).astype(np.uint16)


def sums(plan: Pointer, words: Pointer, terms: int, subsets: int, width: int) -> list[Value]:
    """Each subset's sum, where term i is the vector of `width` words that starts at word i."""
    totals, zero = stack_space((terms + 1) * width), constant(0, np.uint64).repeat(width)

    def add_terms(group: Value, total: Value) -> tuple[Value]:
        for at in (group * _UNROLLED + k for k in range(_UNROLLED)):
            total ^= (words + plan[at]).load(width)
            (totals + (at + 1) * width).store(total)
        return (total,)

    totals.store(zero)
    # The Gray code ends inside the first subset, and outside all others.
    found = [*repeat(terms // _UNROLLED, add_terms, zero), *[zero] * (subsets - 1)]
    for border in range(1, 2**subsets):
        found[border.bit_length() - 1] ^= (totals + plan[terms + border - 1]).load(width)
    return found
