"""Every distribution in SciPy, at the parameters of SciPy's own tests, is right or is refused by name."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.stats._distr_params import distcont, distdiscrete

import variates as va

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
TAILS = 10.0 ** -np.arange(8, 1, -1)
LEVELS = np.r_[TAILS, np.sort(np.random.default_rng(1).uniform(0.02, 0.98, 30)), 1 - TAILS[::-1]]
REFUSED = {"levy_stable": "density and the CDF of dist disagree"}


def each_of(laws):
    named = [(name, shapes) for name, shapes in laws if isinstance(name, str)]
    return pytest.mark.parametrize(
        ("name", "shapes"), named, ids=[f"{name}{shapes}" for name, shapes in named]
    )


@each_of(distcont)
def test_continuous(name, shapes):
    """The oracles are QUADPACK on the density, and the law's own CDF if it has one."""
    law = getattr(stats, name)(*shapes)
    if name in REFUSED:
        with pytest.raises(ValueError, match=REFUSED[name]):
            va.Inversion(law)
        return
    sampler = va.Inversion(law)
    x, allowed = sampler.quantile(LEVELS), 2 * max(sampler.u_error, 1e-10)
    assert allowed < 1e-8
    rounding = np.nan_to_num(law.pdf(x) * 4 * np.spacing(abs(x)), nan=np.inf, posinf=np.inf)
    if type(law.dist)._cdf is not stats.rv_continuous._cdf:
        assert (abs(law.cdf(x) - LEVELS) <= allowed + rounding).all()
    for k in range(len(x) - 1):
        area, doubt = integrate.quad(law.pdf, x[k], x[k + 1], epsabs=1e-12, epsrel=0)
        assert abs(area - (LEVELS[k + 1] - LEVELS[k])) <= 2e-9 + doubt + rounding[k] + rounding[k + 1]


@each_of(distdiscrete)
def test_discrete(name, shapes):
    law = getattr(stats, name)(*shapes)
    k = va.Inversion(law).quantile(LEVELS)
    assert np.maximum(law.cdf(k - 1) - LEVELS, LEVELS - law.cdf(k)).max() <= 1e-10
