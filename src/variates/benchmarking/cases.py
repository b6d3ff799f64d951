"""The benchmark cases, ours and our peers', which `variates bench` and the asv suite share."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from variates.benchmarking.peers import PEERS, SEED, is_installed
from variates.benchmarking.tasks import TASKS
from variates.benchmarking.timing import Run
from variates.engines import DEFAULT_ENGINE, ENGINES
from variates.generator import default_rng
from variates.generator.methods import SCALAR_LAWS


class Case(NamedTuple):
    task: str
    library: str
    engine: str
    method: str = ""

    @property
    def name(self) -> str:
        return " ".join(filter(None, self))

    @property
    def is_available(self) -> bool:
        return is_installed(self.library)

    @property
    def bits(self) -> int | None:
        """The random bits behind a value, before any retry."""
        if self.library != "variates":
            return PEERS[self.library].bits.get(self.task)
        preset = ENGINES[self.engine]
        return (
            preset.uniform_bits if self.task == "uniform" else min(64, round(math.log2(preset.period or 1)))
        )

    def prepare(self, size: int, threads: int = 1) -> Run:
        """A call that draws `size` values, into one ordinary buffer wherever the library takes one."""
        task = TASKS[self.task]
        is_whole = task.law.startswith(("permutation", "multinomial", "multivariate_hyper")) or (
            task.law in SCALAR_LAWS and SCALAR_LAWS[task.law].dtypes[0].kind == "i"
        )
        out = np.empty(
            (size // task.width, task.width) if task.width > 1 else size, int if is_whole else float
        )
        if task.law == "wishart":
            out = out.reshape(len(out), *task.arguments[1].shape)
        if self.library != "variates":
            return PEERS[self.library].prepare(task, self.engine, out)
        draw = getattr(default_rng(SEED, self.engine, threads=threads), task.law)
        if task.law == "permutation":
            return partial(draw, size)
        return partial(draw, *task.arguments, out=out, **({"method": self.method} if self.method else {}))


def _all_cases() -> Iterator[Case]:
    for name, task in TASKS.items():
        methods = list(SCALAR_LAWS[task.law].methods) if task.law in SCALAR_LAWS else []
        for engine in ENGINES:
            chosen = methods if engine == DEFAULT_ENGINE else methods[:1]
            yield from (Case(name, "variates", engine, x) for x in (chosen if len(methods) > 1 else [""]))
        for library, peer in PEERS.items():
            if getattr(task, library, task.scipy is None):
                yield from (Case(name, library, engine) for engine in peer.engines)


CASES = {case.name: case for case in _all_cases()}
