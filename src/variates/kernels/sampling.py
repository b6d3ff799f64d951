"""The kinds of sampling, and how each groups a call's paths.

An antithetic pair is two neighbours, which share a child. A scrambling of the Sobol' points is a run of
neighbours, whose length is a power of two.
"""

from typing import Any

from variates.engines.core.engine import whole_number
from variates.interop import ParameterError
from variates.jit import routine

SAMPLINGS = PLAIN, ANTITHETIC, SOBOL = "plain", "antithetic", "sobol"
# Their means can be skewed. With 16, the 95% interval of a European call's price covers only 92 times in 100.
USUAL_SCRAMBLINGS = 64
MOST_SCRAMBLINGS, MOST_POINT_BITS = 2**16, 32
ONLY_FOR_SOBOL = "scramblings= needs sampling='sobol'"
_BAD_SCRAMBLINGS = f"scramblings must be from 1 to {MOST_SCRAMBLINGS:,}, got {{}}"
_ODD = "size must be even for antithetic pairs, such as {:,} or {:,}, got {:,}"
_UNBALANCED = "size must be {:,} scramblings times a power of two, to keep the Sobol' points in balance"
_BETWEEN = _UNBALANCED + ": the nearest are {:,} and {:,}, got {:,}"
_TOO_FEW = _UNBALANCED + ": the nearest is {:,}, got {:,}"
_TOO_MANY = _UNBALANCED + f", and at most 2**{MOST_POINT_BITS} for each: the nearest is {{:,}}, got {{:,}}"


def sampling_named(name: Any) -> str:
    """None stands for the default."""
    if name is None or (isinstance(name, str) and name in SAMPLINGS):
        return name or PLAIN
    error = ValueError if isinstance(name, str) else TypeError
    raise error(f"sampling must be one of {', '.join(map(repr, SAMPLINGS))}, got {name!r:.80}")


def scramblings_for(sampling: str, given: Any, default: int = USUAL_SCRAMBLINGS) -> int:
    if given is None:
        return default
    if sampling != SOBOL:
        raise TypeError(ONLY_FOR_SOBOL)
    if not 1 <= (count := whole_number("scramblings", given)) <= MOST_SCRAMBLINGS:
        raise ValueError(_BAD_SCRAMBLINGS.format(count))
    return count


@routine(python=True, raises=True)
def count_pairs(paths: int) -> int:
    if paths & 1:
        below = paths - 1 if paths > 1 else 2
        raise ParameterError(_ODD, (below, below + 2, paths))
    return paths >> 1


@routine(python=True, raises=True)
def point_bits(paths: int, scramblings: int) -> int:
    """The logarithm of the points in each scrambling."""
    if not 1 <= scramblings <= MOST_SCRAMBLINGS:
        raise ParameterError(_BAD_SCRAMBLINGS, (scramblings,))
    bits = 0
    while bits < MOST_POINT_BITS and scramblings << bits + 1 <= paths:
        bits += 1
    below = scramblings << bits
    if paths == below or paths == 0:
        return bits
    if paths < below:
        raise ParameterError(_TOO_FEW, (scramblings, below, paths))
    if bits == MOST_POINT_BITS:
        raise ParameterError(_TOO_MANY, (scramblings, below, paths))
    raise ParameterError(_BETWEEN, (scramblings, below, 2 * below, paths))
