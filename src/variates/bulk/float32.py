"""float32 uniforms straight from an engine that can write them, two to a word, with no tile between."""

from functools import cache

import numpy as np

from variates.bulk.tiles import Job
from variates.distributions.specialization import Specialization
from variates.distributions.uniform import RANDOM
from variates.engines.core.block import MIRROR, STATE
from variates.engines.core.machine import Machine
from variates.jit import Routine, call, routine
from variates.simd import Words, as_bytes, as_words, stack

_SOURCE = "float32 pair"
_word_space = stack(1)


def comes_in_pairs(machine: Machine, spec: Specialization) -> bool:
    return spec.law is RANDOM and spec.dtype == np.float32 and _SOURCE in machine.sources


@cache
def fill_in_pairs(machine: Machine) -> Routine:
    """As `fill_range`. It returns 0, having done nothing, for a twin, which needs all bits of a uniform."""
    write_pairs = machine.sources[_SOURCE].fill

    @routine(machine.name, raises=True)
    def fill(job: Job, block: Words, start: int, stop: int) -> int:
        if block[MIRROR]:
            return 0
        write_pairs(block + STATE, as_words(job.out + 4 * start), stop - start >> 1)
        if stop - start & 1:
            word = _word_space()
            call(job.plan.source, block + STATE, word, 1)
            call(job.plan.kernel, word, as_words(job.parameters), as_bytes(job.out), stop - 1, 1)
        return 1

    return fill
