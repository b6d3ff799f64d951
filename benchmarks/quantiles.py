"""The quantile functions beside SciPy's, on uniform points."""

from functools import partial

import numpy as np
from scipy import special, stats

from variates import quantile

POINTS = 10**5
# law: SciPy's function of the shapes and then u, and the shapes
SEARCHED = {
    "gamma": (special.gammaincinv, [(0.05,), (0.5,), (2.5,), (30,), (99,), (101,), (1e4,)]),
    "beta": (special.betaincinv, [(0.5, 0.5), (2, 5), (30, 70), (150, 1e4)]),
    "standard_t": (special.stdtrit, [(1,), (3,), (10,), (100,)]),
}
# law: SciPy's function of u and then the parameters, and the parameters
OTHERS = {
    "normal": (special.ndtri, ()),
    "logistic": (special.logit, ()),
    "weibull": (stats.weibull_min.ppf, (2,)),
    "poisson": (stats.poisson.ppf, (4,)),
    "binomial": (stats.binom.ppf, (20, 0.3)),
}


def _searched(law, shapes, method, by_array):
    rng = np.random.default_rng(1)
    u = rng.random(POINTS)
    given = [x * rng.uniform(0.9, 1.1, POINTS) for x in shapes] if by_array else shapes
    return partial(getattr(quantile, law), u, *given, method=method), partial(SEARCHED[law][0], *given, u)


def _other(law):
    (peer, parameters), u = OTHERS[law], np.random.default_rng(1).random(POINTS)
    return [partial(function, u, *parameters) for function in (getattr(quantile, law), peer)]


QUANTILES = {
    f"quantile.{law}({', '.join(f'{x:g}' for x in shapes)}){', arrays' * by_array}, {method} / SciPy": (
        4,
        POINTS,
        partial(_searched, law, shapes, method, by_array),
    )
    for method in ("inversion", "taylor-inversion")
    for by_array in (False, True)
    for law, (_, all_shapes) in SEARCHED.items()
    for shapes in all_shapes
}
QUANTILES |= {f"quantile.{law} / SciPy": (1, POINTS, partial(_other, law)) for law in OTHERS}
