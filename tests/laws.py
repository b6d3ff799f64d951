"""The table of draws that the contract, fit and pinned tests run over. A new law needs a row here."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from tests import oracles
from tests.support import MAIN_ENGINES
from variates.generator.methods import SCALAR_LAWS as LAWS

KEYWORD_ONLY = ("weibull", "pareto", "geometric")  # these have a parameter that goes by name alone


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

    @property
    def is_slow(self):
        return LAWS[self.law].methods[self.method or next(iter(LAWS[self.law].methods))].hints.cost > 4

    @property
    def names(self):
        return (("a", "minimum") if self.law == "pareto" else LAWS[self.law].parameters)[
            : len(self.parameters)
        ]

    def draw(self, rng, *parameters, **keywords):
        given = parameters or self.parameters
        named = dict(zip(self.names, given, strict=True)) if self.law in KEYWORD_ONLY else {}
        return getattr(rng, self.law)(*(() if named else given), **named, **self.keywords, **keywords)


def _each_method(law, parameters, oracle, dtype=None):
    return [Row(law, parameters, oracle, method, dtype) for method in LAWS[law].methods]


# These meet every engine in every test.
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


def _rows(law, oracle, *parameters, methods=(None,)):
    """A row for each method and each tuple of parameters."""
    given = [x if isinstance(x, tuple) else (x,) for x in parameters]
    return [Row(law, x, oracle(*x), method) for method in methods for x in given]


def _located(law, oracle, methods=(None,)):
    return _rows(law, oracle, (10.0, 3.0), methods=methods)


BOTH, TAYLOR = (None, "inversion"), ("taylor-inversion",)
INF = np.inf
# Every regime, and both sides of each switch between algorithms. The engines take these in turn.
CATALOGUE = [
    *_rows("standard_cauchy", oracles.cauchy, ()),
    *_located("cauchy", oracles.cauchy),
    *_located("laplace", stats.laplace, (None, "composition")),
    *_located("logistic", stats.logistic),
    *_located("gumbel", stats.gumbel_r),
    *_rows("weibull", lambda a, scale: stats.weibull_min(a, 0, scale), (1.5, 10.0), (0.1, 1.0), (1e4, 1.0)),
    Row("weibull", (1.5, 10.0), stats.weibull_min(1.5, 0, 10), "ziggurat"),
    *_each_method("rayleigh", (2.0,), stats.rayleigh(0, 2)),
    *_rows("pareto", stats.lomax, 3.0, 0.1, 1e9),
    Row("pareto", (3.0, 10.0), stats.pareto(3, 0, 10)),
    *_rows("power", stats.powerlaw, 3.0, 0.1),
    *_rows(
        "triangular",
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
        (-1.0, 0.0, 4.0),
        (0.0, 0.0, 1.0),
        (0.0, 1.0, 1.0),
    ),
    *_each_method("lognormal", (1.0, 0.5), stats.lognorm(0.5, 0, np.e)),
    *_rows("standard_gamma", stats.gamma, 2.5, 0.05, 0.999, 1.0, 99.0, 101.0, 1e5, methods=BOTH),
    *_rows("standard_gamma", stats.gamma, 0.05, 101.0, methods=TAYLOR),
    Row("standard_gamma", (1e20,), stats.norm(1e20, 1e10)),
    *_each_method("gamma", (2.5, 3.0), stats.gamma(2.5, 0, 3)),
    Row("gamma", (2.5, 3.0), stats.gamma(2.5, 0, 3), dtype=np.float32),
    *_rows(
        "erlang",
        lambda k, scale: stats.gamma(k, 0, scale),
        (3, 2.0),
        (1, 1.0),
        methods=LAWS["erlang"].methods,
    ),
    Row("erlang", (1000, 1.0), stats.gamma(1000), "convolution"),
    *_rows("chisquare", stats.chi2, 5.0, 1.0, methods=LAWS["chisquare"].methods),
    *_rows("chisquare", stats.chi2, 0.3, 2.0),
    *_rows(
        "beta",
        stats.beta,
        (2.0, 5.0),
        (0.5, 0.5),
        (0.05, 1.0),
        (3.0, 0.999),
        (150.0, 1e4),
        (2.0, 1e9),
        methods=BOTH,
    ),
    *_rows("f", stats.f, (5.0, 20.0), (0.5, 1.9), (2.0, 2.0), (300.0, 0.5), methods=BOTH),
    *_rows("f", stats.f, (5.0, 20.0), (0.5, 1.9), methods=TAYLOR),
    *_rows("standard_t", stats.t, 10.0, 0.2, 1.99, 2.0, 1e9, methods=BOTH),
    *_rows("beta", stats.beta, (2.0, 5.0), (0.5, 0.5), (0.05, 1.0), (1.0, 3.0), (150.0, 1e4), methods=TAYLOR),
    *_rows("standard_t", stats.t, 10.0, 0.2, 1.0, 2.0, methods=TAYLOR),
    *_rows(
        "noncentral_chisquare", stats.ncx2, (3.0, 2.0), (0.5, 2.0), (1.0, 100.0), (1.01, 2.0), (0.5, 1e-9)
    ),
    *_rows("noncentral_f", stats.ncf, (5.0, 20.0, 2.0), (0.5, 1.5, 2.0), (1.0, 7.0, 50.0), (1.5, 1.5, 1.0)),
    *_rows(
        "truncated_normal",
        oracles.truncated_normal,
        (1.0, 2.0, 0.0, 4.0),
        *(
            (0.0, 1.0, *bounds)
            for bounds in [(-INF, INF), (-0.51, INF), (-0.49, INF), (-1.2, 1.2), (-1.3, 1.3)]
        ),
        *(
            (0.0, 1.0, *bounds)
            for bounds in [(10.0, 11.0), (100.0, 101.0), (-INF, -13.0), (-2.0, -1.999), (-2.0, 0.1)]
        ),
    ),
    *_rows(
        "vonmises",
        oracles.von_mises,
        (1.0, 4.0),
        (0.0, 0.0),
        (-3.0, 1e-3),
        (100.0, 0.5),
        (0.0, 1e3),
        (0.0, 1e30),
    ),
    *_rows("skew_normal", stats.skewnorm, (4.0, 1.0, 2.0), (-0.5, 0.0, 1.0)),
    Row("skew_normal", (1e200, 0.0, 1.0), stats.halfnorm()),
    *_rows("stable", oracles.Stable, (1.5, 0.5, 1.0, 2.0), (1.0, -0.7, 1.0, 3.0)),
    Row("stable", (0.5, 1.0, 1.0, 2.0), stats.levy(1, 2)),
    Row("stable", (2.0, 0.3, 1.0, 2.0), stats.norm(1, 8**0.5)),
    *_rows("log_gamma", stats.loggamma, 2.5, 0.001, 0.999),
    *_rows("wald", lambda mean, scale: stats.invgauss(mean / scale, 0, scale), (3.0, 2.0)),
    Row("wald", (1.0, 1e3), oracles.gig(-0.5, 1e3, 1e3, 0.7, 1.4)),
    Row("wald", (1e12, 2.25), stats.levy(0, 2.25)),
    Row("wald", (1e200, 1e-100), stats.levy(0, 1e-100)),
    *(
        Row("gig", given[:3], oracles.gig(*given))
        for given in [
            (6.0, 14.2655, 2.0, 0.01, 10),
            (-2.0, 3.0, 0.5, 1e-3, 30),
            (0.0, 1e-6, 1e-6, 1e-9, 1e9),
            (0.75, 1e-8, 1e-8, 1e-10, 1e11),
            (0.01, 1e-30, 1e-30, 1e-33, 1e33),
            (2.5, 1000.0, 1000.0, 0.7, 1.4),
            (-1e4, 1.0, 2e4, 0.9, 1.1),
        ]
    ),
    *_rows("bernoulli", stats.bernoulli, 0.3, 1e-3),
    *_rows("poisson", stats.poisson, 4.0, 100.0, 1e-3, 11.99, 12.0, 3e4, 1e7),
    Row("poisson", (100.0,), stats.poisson(100), dtype=np.int16),
    Row("poisson", (1e16,), stats.norm(1e16, 1e8)),
    *_rows("poisson", stats.poisson, 4.0, 512.0, 1100.5, methods=["product"]),
    *_rows(
        "binomial",
        stats.binom,
        (100, 0.3),
        (1, 0.5),
        (23, 0.5),
        (24, 0.5),
        (1000, 0.4),
        (1000, 0.995),
        (1000, 0.98),
        (10**7, 0.2),
    ),
    Row("binomial", (2**61, 1e-18), stats.poisson(2**61 * 1e-18)),
    Row("binomial", (2**61, 1e-16), stats.poisson(2**61 * 1e-16)),
    Row("binomial", (2**63 - 1, 0.75), stats.norm(0.75 * 2**63, (3 * 2**59) ** 0.5)),
    *_rows("binomial", stats.binom, (20, 0.3), (300, 0.9), methods=["convolution", "geometric"]),
    Row("binomial", (2**61, 1e-18), stats.poisson(2**61 * 1e-18), "geometric"),
    *_rows("negative_binomial", stats.nbinom, (5.0, 0.3), (2.5, 0.5), (0.2, 0.01), (1e4, 0.5)),
    *_rows("geometric", lambda p, start: stats.geom(p, start - 1), (0.2, 1), (0.99, 0), (1e-9, 1)),
    Row("geometric", (1e-16, 1), stats.expon(0, 1e16)),
    *_rows(
        "hypergeometric",
        oracles.hypergeometric,
        *[
            (30, 70, 20),
            (5, 3, 7),
            (39, 41, 40),
            (40, 40, 40),
            (900, 100, 700),
            (10**9, 10**9, 10**9),
            (10**5, 10**9, 10**5),
        ],
    ),
    *_rows("logseries", oracles.logseries, 0.6, 0.01, 0.99999),
    *_rows("zipf", oracles.zipf, 2.0, 1.5, 8.0),
]


def catalogue_engine(row):
    """One engine for each law, so that the suite compiles in good time."""
    return MAIN_ENGINES[list(LAWS).index(row.law) % len(MAIN_ENGINES)]


# Each row beside an engine; and the catalogue's rows in groups that share their compiled code.
PAIRS = [(row, engine) for row in ROWS for engine in MAIN_ENGINES] + [
    (x, catalogue_engine(x)) for x in CATALOGUE
]
GROUPS = defaultdict(list)
for _row in CATALOGUE:
    GROUPS[f"{_row.law}-{len(_row.parameters)}-{'-'.join(map(str, _row.keywords.values()))}"].append(_row)

VECTOR_CALLS = {
    "dirichlet": lambda rng, **keywords: rng.dirichlet([0.5, 2, 0, 7], **keywords),
    "tiny dirichlet": lambda rng, **keywords: rng.dirichlet([0.01, 0.2, 0.003], **keywords),
    "multinomial": lambda rng, **keywords: rng.multinomial(70, [0.1, 0.6, 0.05, 0.25], **keywords),
    "urn": lambda rng, **keywords: rng.multivariate_hypergeometric([160, 8, 400], 200, **keywords),
    "normal": lambda rng, **keywords: rng.multivariate_normal([1, 2, 3], np.eye(3) + 2, **keywords),
    "t": lambda rng, **keywords: rng.multivariate_t([1, 2, 3], np.eye(3) + 2, 1.5, **keywords),
    "direction": lambda rng, **keywords: rng.uniform_direction(3, **keywords),
    "vonmises_fisher": lambda rng, **keywords: rng.vonmises_fisher([0.6, 0, -0.8], 5, **keywords),
    "vonmises_fisher of 4": lambda rng, **keywords: rng.vonmises_fisher([-0.5] * 4, 5, **keywords),
    "wishart": lambda rng, **keywords: rng.wishart(1.5, [[1, 2], [2, 9]], **keywords),
    "choice": lambda rng, **keywords: rng.choice(4, p=[0.1, 0.6, 0, 0.3], **keywords),
}


def row_id(row):
    return getattr(row, "id", row)
