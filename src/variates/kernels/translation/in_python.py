"""Functions of arrays that are written as loops, and inlined in a kernel as a user's helpers are.

Each gives the bits that NumPy does. `Any` stands for an array with one axis.
"""

import math
from typing import Any

import numpy as np


def argmin(a: Any, /) -> int:
    if len(a) == 0:
        raise ValueError("an empty array has no least item")
    place, least = 0, a[0]
    for k, x in enumerate(a):
        if x < least or (x != x and least == least):  # the first NaN wins
            place, least = k, x
    return place


def argmax(a: Any, /) -> int:
    if len(a) == 0:
        raise ValueError("an empty array has no greatest item")
    place, greatest = 0, a[0]
    for k, x in enumerate(a):
        if x > greatest or (x != x and greatest == greatest):
            place, greatest = k, x
    return place


def searchsorted(a: Any, v: float, /, side: str = "left") -> int:
    if side not in ("left", "right"):
        raise ValueError("side must be 'left' or 'right'")
    low, high = 0, len(a)
    while low < high:
        middle = (low + high) // 2
        x = a[middle]
        # NumPy sorts NaN last.
        is_before = (x < v or (v != v and x == x)) if side == "left" else (x <= v or v != v)
        low, high = (middle + 1, high) if is_before else (low, middle)
    return low


def interp(x: float, xp: Any, fp: Any, /) -> float:
    if len(xp) != len(fp) or len(xp) == 0:
        raise ValueError(f"xp and fp must have one length above 0, got {len(xp)} and {len(fp)}")
    if x != x and len(xp) > 1:
        return math.nan
    k = int(np.searchsorted(xp, x, "right")) - 1
    if k < 0 or k == len(xp) - 1 or xp[k] == x:
        return float(fp[max(k, 0)])
    start, end = float(fp[k]), float(fp[k + 1])
    slope = (end - start) / (float(xp[k + 1]) - float(xp[k]))
    y = slope * (x - xp[k]) + start
    if y != y:  # from an infinite value, which the other end may avoid
        y = slope * (x - xp[k + 1]) + end
    return start if y != y and start == end else y


def sum_in_pairs(a: Any, /) -> float:
    """NumPy's order: over 128 floats are cut in two, again and again, and each two halves are added."""

    def sum_of_few(part: Any) -> float:
        """Eight running sums, joined in pairs, and then the rest."""
        total, done = 0.0, len(part) - len(part) % 8
        if done:
            sums = np.zeros(8)
            for start in range(0, done, 8):
                for k in range(8):
                    sums[k] += part[start + k]
            total = ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))
        for x in part[done:]:
            total += x
        return total

    if len(a) <= 128:
        return sum_of_few(a)
    # A kernel has no recursion. So each short part is found by cutting anew from the whole array, and the
    # sum of a first half waits at its depth until that of the second is known.
    waiting, done = np.zeros(58), 0
    while done < len(a):
        start, length, depth, halves_completed = 0, len(a), 0, 0
        while length > 128:
            half, depth = length // 16 * 8, depth + 1
            if done < start + half:
                length, halves_completed = half, 0
            else:
                start, length, halves_completed = start + half, length - half, halves_completed + 1
        total = sum_of_few(a[start : start + length])
        for _ in range(halves_completed):
            total, depth = waiting[depth] + total, depth - 1
        waiting[depth], done = total, done + length
    return waiting[0]


def has_true(items: Any, /) -> bool:
    for x in items:  # noqa: SIM110
        if x:
            return True
    return False


def has_no_false(items: Any, /) -> bool:
    for x in items:  # noqa: SIM110
        if not x:
            return False
    return True
