"""Jump polynomials for engines that are linear over GF(2).

To move such an engine n steps, add up the states i steps ahead for each term x**i of x**n modulo its
characteristic polynomial (Haramoto, Matsumoto, Nishimura, Panneton and L'Ecuyer 2008).
"""

from collections.abc import Callable

import numpy as np

from variates.engines.core.machine import Steps
from variates.jit import routine
from variates.simd import Integers, Pointer, Table, Value, Words, lanewise
from variates.vmath.bits import LOW_HALF


def workspace_size(degree: int) -> int:
    """The words that a polynomial needs while it is squared."""
    return 2 * (degree // 64 + 2)


def exponents_of(polynomial: Callable[[], int]) -> Callable[[], Pointer]:
    """A lanewise function that points to the exponents of a polynomial's terms, highest first."""

    def build() -> np.ndarray:
        digits = f"{polynomial():b}"
        return np.array([len(digits) - 1 - i for i, digit in enumerate(digits) if digit == "1"], np.int64)

    table = Table(build)
    return lanewise(lambda: table.pointer())


@lanewise
def bits_at(words: Pointer, position: Value, count: Value) -> Value:
    """`count` bits, at most 56, from bit `position` on."""
    offset = (position & 63).astype(np.uint64)
    window = words[position >> 6] >> offset | words[(position >> 6) + 1] << 1 << 63 - offset
    return window & (1 << count.astype(np.uint64)) - 1


@lanewise
def has_bit(words: Pointer, position: Value) -> Value:
    return (words[position >> 6] >> (position & 63).astype(np.uint64) & 1) != 0


@lanewise
def _add_at(words: Pointer, position: Value, bits: Value) -> None:
    offset = (position & 63).astype(np.uint64)
    words[position >> 6] ^= bits << offset
    words[(position >> 6) + 1] ^= bits >> 1 >> 63 - offset


@lanewise
def _square_word(words: Pointer, index: Value, shift: Value) -> None:
    """Squaring over GF(2) puts a zero between each two bits. `shift` = 1 multiplies by x as well."""
    word = words[index]
    for half, spaced in enumerate((word & LOW_HALF, word >> 32)):
        for distance in (16, 8, 4, 2, 1):
            spaced = (spaced | spaced << distance) & (2**64 - 1) // (2**distance + 1)
        words[2 * index + half] = spaced << shift.astype(np.uint64)


@lanewise
def _halve_word(words: Pointer, index: Value) -> None:
    words[index] = words[index] >> 1 | words[index + 1] << 63


@routine()
def power_of_x(power: Words, steps: Steps, exponents: Integers) -> None:
    """Set `power` to x**steps modulo the polynomial with the given exponents."""
    degree = exponents[0]
    size = degree // 64 + 1
    terms = 1
    while exponents[terms - 1]:
        terms += 1
    # This many top bits can be cancelled at once without the modulus's other terms reaching them.
    gap = min(degree - exponents[1], 56)
    for i in range(2 * size + 2):
        power[i] = i == 0
    for position in range(64 * steps.length - 1, -1, -1):
        is_set = has_bit(steps.limbs, position)
        for i in range(size - 1, -1, -1):
            _square_word(power, i, is_set and not steps.backward)
        for shift in range((degree - 1) // gap * gap, -1, -gap):
            top = bits_at(power, degree + shift, gap)
            if top:
                for term in range(terms):
                    _add_at(power, exponents[term] + shift, top)
        if is_set and steps.backward:
            # Divide by x, after adding the modulus if that is needed to clear the constant term.
            constant = bits_at(power, 0, 1)
            for term in range(terms):
                _add_at(power, exponents[term], constant)
            for i in range(size):
                _halve_word(power, i)
