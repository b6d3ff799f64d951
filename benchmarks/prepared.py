"""Prepared samplers: their draws and their set-up, beside SciPy's and NumPy's."""

import math
from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy import stats
from scipy.stats import sampling

import variates as va

SIZE = 10**6
WEIGHTS = np.random.default_rng(1).dirichlet(np.ones(1000))
CORR = (np.eye(5) + 1) / 2
MEAN, COV = np.zeros(10), np.eye(10) + 1
GAMMA = stats.gamma(2.5)
GIG = stats.geninvgauss(6, math.sqrt(14.2655 * 2), scale=math.sqrt(2 / 14.2655))


class Bell:
    """A density in plain Python, in the form that SciPy's samplers take."""

    @staticmethod
    def pdf(x):
        return math.exp(-x * x / 2)


def _ours(sampler, count=SIZE):
    return partial(va.default_rng(1, threads=1).sample, sampler, count)


@np.errstate(invalid="ignore")
def _unuran(method, law):
    return partial(method(law, random_state=np.random.default_rng(1)).rvs, SIZE)


def _gig():
    ziggurat = va.Ziggurat(lambda x: x**5 * np.exp(-(14.2655 * x + 2 / x) / 2), domain=(0, np.inf))
    return _ours(ziggurat), partial(GIG.rvs, SIZE, random_state=np.random.default_rng(1))


def _normal_vectors():
    peer = partial(np.random.default_rng(1).multivariate_normal, MEAN, COV, SIZE // 10, method="cholesky")
    return _ours(va.MultivariateNormal(MEAN, COV), SIZE // 10), peer


def _joint():
    normals = partial(np.random.default_rng(1).multivariate_normal, MEAN[:5], CORR, method="cholesky")
    ours = _ours(va.Joint(va.GaussianCopula(CORR), [GAMMA] * 5), SIZE // 5)
    return ours, lambda: GAMMA.ppf(stats.norm.cdf(normals(SIZE // 5)))


def _set_up(peers_law, **ours):
    """Up to the first value, since some tables are laid out only then."""
    draw = va.default_rng(1).sample
    peer = np.errstate(invalid="ignore")(partial(sampling.NumericalInversePolynomial, peers_law))
    return lambda: draw(va.Inversion(**ours)), peer


def _set_up_of(pdf, domain=None, centre=None):
    peer = partial(
        sampling.NumericalInversePolynomial, SimpleNamespace(pdf=pdf), domain=domain, center=centre
    )
    return _set_up(None, pdf=pdf, domain=domain)[0], peer


def _growth():
    small, large = (np.random.default_rng(1).random(n) for n in (10**6, 10**7))
    return partial(va.Discrete, large), lambda: [va.Discrete(small) for _ in range(10)]


def _learning(has_ties):
    rows = va.default_rng(1).sample(va.StudentCopula((np.eye(20) + 1) / 2, 5), 10**5)
    if has_ties:  # every other column becomes an answer on a scale of five
        rows[:, ::2] = np.floor(5 * rows[:, ::2])
    return partial(va.BayesianNetworkCopula.fit, rows), partial(va.StudentCopula.fit, rows)


def _learned_draws():
    rows = va.default_rng(1).sample(va.GaussianCopula(CORR), 5000)
    return [_ours(kind(rows), SIZE // 5) for kind in (va.BayesianNetworkCopula, va.EmpiricalCopula)]


# name: the least ratio, the values in a call, and a function that returns our call and the peer's
PREPARED = {
    "Inversion / NumericalInversePolynomial": (
        5,
        SIZE,
        lambda: (_ours(va.Inversion(GAMMA)), _unuran(sampling.NumericalInversePolynomial, GAMMA)),
    ),
    "Inversion set-up, SciPy's gamma": (1, 1, partial(_set_up, GAMMA, dist=GAMMA)),
    "Inversion set-up, Python function": (1, 1, partial(_set_up, Bell, pdf=Bell.pdf)),
    **{
        f"Inversion set-up, Python function: {name}": (1, 1, partial(_set_up_of, *density))
        for name, density in {
            "normal, of arrays": (lambda x: np.exp(-x * x / 2),),
            "Cauchy, of arrays": (lambda x: 1 / (1 + x * x),),
            "parabola, of arrays": (lambda x: x * x, (0, 2), 1),
            "gamma, of floats": (lambda x: x * x * math.exp(-x), (0, math.inf), 2),
            "exponential, of floats": (lambda x: math.exp(-x), (0, math.inf), 1),
        }.items()
    },
    "Ziggurat / geninvgauss": (15, SIZE, _gig),
    "Discrete / NumPy choice": (
        10,
        SIZE,
        lambda: (
            _ours(va.Discrete(WEIGHTS)),
            partial(np.random.default_rng(1).choice, 1000, SIZE, p=WEIGHTS),
        ),
    ),
    "Discrete / DiscreteAliasUrn": (
        3,
        SIZE,
        lambda: (_ours(va.Discrete(WEIGHTS)), _unuran(sampling.DiscreteAliasUrn, WEIGHTS)),
    ),
    "Discrete set-up, 1e7 weights / 1e6 ten times": (0.8, 10**7, _growth),
    "MultivariateNormal / NumPy": (3, SIZE, _normal_vectors),
    "Joint / NumPy and SciPy": (10, SIZE, _joint),
    "BayesianNetworkCopula.fit / StudentCopula.fit, real columns": (1, 2 * 10**6, partial(_learning, False)),
    "BayesianNetworkCopula.fit / StudentCopula.fit, mixed columns": (1, 2 * 10**6, partial(_learning, True)),
    "BayesianNetworkCopula draws / EmpiricalCopula": (0, SIZE, _learned_draws),
}


class Prepared:
    params = (list(PREPARED), ["variates", "peer"])
    param_names = ("case", "library")

    def setup(self, case, library):
        self.run = PREPARED[case][2]()[library == "peer"]
        self.run()

    def time_call(self, case, library):
        self.run()
