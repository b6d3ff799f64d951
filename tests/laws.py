"""The table of draws that the contract, fit and pinned tests run over. A new law needs a row here."""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from variates.distributions import LAWS


class Row(NamedTuple):
    law: str
    parameters: tuple
    oracle: Any
    method: str | None = None
    dtype: Any = None

    @property
    def id(self):
        dtype = self.dtype and np.dtype(self.dtype).name
        return "-".join(
            str(part) for part in (self.law, *self.parameters, self.method, dtype) if part is not None
        )

    @property
    def keywords(self):
        return {name: value for name, value in (("method", self.method), ("dtype", self.dtype)) if value}

    def draw(self, rng, *parameters, **keywords):
        return getattr(rng, self.law)(*(parameters or self.parameters), **self.keywords, **keywords)


def _each_method(law, parameters, oracle, dtype=None):
    return [Row(law, parameters, oracle, method, dtype) for method in LAWS[law].methods]


ROWS = [
    Row("random", (), stats.uniform()),
    Row("random", (), stats.uniform(), dtype=np.float32),
    Row("uniform", (-3.0, 5.0), stats.uniform(-3, 8)),
    Row("uniform", (-3.0, 5.0), stats.uniform(-3, 8), dtype=np.float32),
    Row("integers", (-3, 1000), stats.randint(-3, 1000)),
    Row("integers", (0, 100), stats.randint(0, 100), dtype=np.uint8),
    Row("integers", (0, 2**32), stats.randint(0, 2**32)),
    Row("integers", (0, 2**32 + 1), stats.randint(0, 2**32 + 1)),
    Row("integers", (-(2**45), 2**46), stats.randint(-(2**45), 2**46)),
    *_each_method("standard_normal", (), stats.norm()),
    *_each_method("normal", (10.0, 3.0), stats.norm(10, 3)),
    *_each_method("standard_normal", (), stats.norm(), np.float32),
    *_each_method("standard_exponential", (), stats.expon()),
    *_each_method("exponential", (5.0,), stats.expon(0, 5)),
    Row("exponential", (5.0,), stats.expon(0, 5), dtype=np.float32),
]


def row_id(row):
    return row.id
