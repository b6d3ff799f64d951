"""The recurrence under PCG64, x' = multiplier * x + increment modulo 2**128, singly and in vectors.

The number k steps after x is x + (1 + multiplier + ... + multiplier**(k - 1)) * (x' - x). Those sums are
constants, so a run of numbers needs no lane to wait for another.
"""

from collections.abc import Callable

import numpy as np

from variates.engines.core.plain import Batches, Next, Write
from variates.simd import (
    Loop,
    Pointer,
    Table,
    Value,
    constant,
    minimum,
    register_lanes,
    repeat,
    stack_space,
)
from variates.vmath.bits import LOW_HALF, full_product, signed_product

Wide = tuple[Value, ...]  # a 128-bit number as its high and low words

_LANES = register_lanes()
# A group is two vectors, and two words from the scalar units, which would otherwise be idle.
_GROUP = 2 * _LANES + 2
_MOST_GROUPS = 32  # in a run
# Adding this, and then flipping the same bits, gives a number's four digits from -2**31 to 2**31 - 1.
_SIGNS = 0x80000000_80000000_80000000_80000000


def wide(number: int) -> Wide:
    return tuple(constant(half, np.uint64) for half in divmod(number, 2**64))


def plus(a: Wide, b: Wide) -> Wide:
    low = a[1] + b[1]
    return a[0] + b[0] + (low < b[1]).astype(np.uint64), low


def times(a: Wide, b: Wide) -> Wide:
    high, low = full_product(a[1], b[1])
    return a[0] * b[1] + a[1] * b[0] + high, low


def step(state: Pointer, multiplier: int) -> Wide:
    number = state[0], state[1] = plus(times((state[0], state[1]), wide(multiplier)), (state[2], state[3]))
    return number


def geometric_sums(multiplier: int, count: int) -> list[int]:
    """Those of 0, 1, 2 and more terms."""
    sums = [0]
    while len(sums) < count:
        sums.append((sums[-1] * multiplier + 1) % 2**128)
    return sums


def signed_digits(numbers: list[int]) -> np.ndarray:
    """A row of four for each number, lowest first."""
    packed = b"".join(((x + _SIGNS) % 2**128 ^ _SIGNS).to_bytes(16, "little") for x in numbers)
    return np.frombuffer(packed, "<i4").reshape(-1, 4)


def _in_all_lanes(x: Wide, stride: Wide) -> list[Value]:
    """What `_two_vectors` needs: the stride's signed digits, in both halves of a lane, and x in three parts.

    The parts have offsets that keep the sums of signed products positive, and cancel in the end.
    """
    high, low = (word ^ _SIGNS % 2**64 for word in plus(stride, wide(_SIGNS)))
    digits = [half.astype(np.uint32).repeat(2 * _LANES) for half in (low, low >> 32, high, high >> 32)]
    parts = (x[1] & LOW_HALF) + 2**62, (x[1] >> 32) + (2**63 - 2**30), x[0] - 2**31
    # Through memory, or LLVM would widen the digits early and then need three products for each one.
    space = stack_space(7 * _LANES)
    for k, vector in enumerate([*digits, *(part.repeat(_LANES) for part in parts)]):
        (space + k * _LANES).store(vector.view(np.uint64))
    space.forget_contents()
    return [(space + k * _LANES).load(_LANES) for k in range(7)]


def _two_vectors(rows: Pointer, given: list[Value]) -> list[Wide]:
    """x + sum * stride, by long multiplication. `rows` has the digits of the sums.

    With signed digits, the middle column fits in 64 bits unless both low digits of a sum are within 4 of
    the largest size. A test checks that none of ours are.
    """
    d, (first, second, rest) = given[:4], given[4:]
    sums = [(rows + k * _LANES).load(_LANES) for k in range(7)]
    # The last column is needed only modulo 2**32, so one product serves both vectors.
    products = [sums[k].view(np.uint32) * d[3 - k].view(np.uint32) for k in range(4)]
    last = sum(products[1:], products[0]).view(np.uint64)
    numbers: list[Wide] = []
    for g, top in ((sums[:3], last << 32), (sums[4:], last & ~LOW_HALF)):
        low = signed_product(g[0], d[0]) + first
        middle = signed_product(g[0], d[1]) + signed_product(g[1], d[0]) + second + (low >> 32)
        high = sum((signed_product(g[k], d[2 - k]) for k in range(3)), rest) + (top | middle >> 32)
        numbers.append((high, middle << 32 | low & LOW_HALF))
    return numbers


def batches(multiplier: int, output: Callable[[Wide], Value], lead: int, next_word: Next) -> Batches | None:
    """Words in runs. Each is the `output` of the number `lead` steps after the one that it is drawn at."""
    if _LANES == 2:
        return None  # such short vectors lose to the scalar multiplier

    def digit_rows() -> np.ndarray:
        """For each group, four rows with a digit of each vector in a lane, and three with them swapped."""
        digits = signed_digits(geometric_sums(multiplier, lead + _MOST_GROUPS * 2 * _LANES)[lead:])
        both = digits.reshape(-1, 2, _LANES, 4).transpose(0, 3, 2, 1)
        return np.concatenate([both, both[:, :3, :, ::-1]], axis=1)

    def halves_of_sums() -> np.ndarray:
        sums = geometric_sums(multiplier, _MOST_GROUPS * _GROUP + 1)
        return np.array([divmod(x, 2**64) for x in sums], np.uint64)

    rows, sums = Table(digit_rows), Table(halves_of_sums)

    def write_run(state: Pointer, out: Pointer, first: Value, groups: Value, write: Write) -> None:
        """The single words come first in the output. Two short loops overlap better than one long one."""

        def stride_at(x: Wide) -> Wide:
            return plus(times(x, wide(multiplier - 1)), (state[2], state[3]))

        def find_numbers(group: Value) -> None:
            found = _two_vectors(rows.pointer().view(np.uint64) + group * (7 * _LANES), given)
            for k, half in enumerate((*found[0], *found[1])):
                (halves + (4 * group + k) * _LANES).store(half)
            write(first + group, next_word(state))
            for line in range(0, 2 * _LANES, 8):  # the second loop's stores come too fast to fetch their own
                (out + (first + 2 * groups + group * (2 * _LANES) + line)).prefetch()

        def write_outputs(group: Value) -> None:
            for vector in (2 * group, 2 * group + 1):
                number = tuple((halves + (2 * vector + k) * _LANES).load(_LANES) for k in range(2))
                write(first + 2 * groups + vector * _LANES, output(number))
            write(first + groups + group, next_word(state))

        x, halves = (state[0], state[1]), stack_space(_MOST_GROUPS * 4 * _LANES)
        start, end = (plus(x, times(tuple(sums.row(n * groups)), stride_at(x))) for n in (2, _GROUP))
        given = _in_all_lanes(start, stride_at(start))
        repeat(groups, find_numbers)
        repeat(groups, write_outputs)
        state[0], state[1] = end

    def write_runs(state: Pointer, out: Pointer, count: Value, write: Write) -> Value:
        loop = Loop(0)
        (done,) = loop.state
        groups = minimum((count - done).quotient(_GROUP), _MOST_GROUPS)
        loop.leave_unless(groups >= 2)
        write_run(state, out, done, groups, write)
        loop.repeat(done + groups * _GROUP)
        return done

    return write_runs
