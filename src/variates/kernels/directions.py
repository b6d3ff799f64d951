"""The direction numbers of the Sobol' sequence, as a table to look points up in.

They are the set new-joe-kuo-6.21201 of Joe and Kuo, "Constructing Sobol sequences with better two-dimensional
projections" (2008), which we read from SciPy's copy.
"""

import hashlib
from importlib import resources

import numpy as np

DIMENSIONS, BITS = 21_201, 32
DIGIT_BITS, DIGITS = 4, 8  # a point's index is looked up by its hexadecimal digits
_DIGEST = "fb6b07ec89966153"
_tables: dict[None, np.ndarray] = {}


def _published() -> tuple[np.ndarray, np.ndarray]:
    """Each dimension's primitive polynomial, as bits, and its first numbers m."""
    try:
        file = resources.files("scipy") / "stats" / "_sobol_direction_numbers.npz"
        with file.open("rb") as stream, np.load(stream) as arrays:
            polynomials, first = (arrays[name][:DIMENSIONS].astype("<u4", "C") for name in ("poly", "vinit"))
        if hashlib.sha256(polynomials.tobytes() + first.tobytes()).hexdigest()[:16] == _DIGEST:
            return polynomials, first
    except (OSError, KeyError):
        pass
    raise ImportError(
        "this SciPy lacks the table of Sobol' direction numbers that variates reads: upgrade variates, or "
        "install SciPy 1.17"
    )


def _directions() -> np.ndarray:
    """A row for each bit of an index. The numbers are binary fractions, with their first digit lowest."""
    polynomials, first = _published()
    degrees = np.frexp(polynomials)[1] - 1
    directions = np.zeros((BITS, DIMENSIONS), np.uint32)
    for bit, numbers in enumerate(first.T):
        for place in range(bit + 1):
            directions[bit] |= (numbers >> place & 1) << bit - place
    directions[:, 0] = 1 << np.arange(BITS)
    for degree in range(1, degrees.max() + 1):
        own = slice(*np.searchsorted(degrees, [degree, degree + 1]))
        known, has_term = directions[:, own], [polynomials[own] >> k & 1 for k in range(degree)]
        for bit in range(degree, BITS):
            known[bit] = known[bit - degree] << degree
            for power in range(degree):
                known[bit] ^= known[bit - degree + power] * has_term[power]
    return directions


def _by_digits() -> np.ndarray:
    directions = _directions()
    directions[1:] ^= directions[:-1].copy()  # for the order of the Gray code, which SciPy's points have
    table = np.zeros((2**DIGIT_BITS, DIGITS, DIMENSIONS), np.uint32)
    for bit in range(DIGIT_BITS):
        table[2**bit : 2 << bit] = table[: 2**bit] ^ directions[bit::DIGIT_BITS]
    return np.ascontiguousarray(table.T)


def table() -> np.ndarray:
    """Coordinate k of point i is the exclusive or of `table[k, place, digit]` over the digits of i."""
    # The first thread's table stands, since a kernel may hold its address.
    return _tables[None] if _tables else _tables.setdefault(None, _by_digits())
