"""Write the polynomial coefficients of `variates.vmath`. Run: python tools/derive_coefficients.py

Each polynomial interpolates its function at Chebyshev nodes in 50-digit arithmetic, with the fewest terms
that meet the tolerance.
"""

from itertools import pairwise
from pathlib import Path

import mpmath as mp

FOLDER = Path(__file__).parent.parent / "src/variates/vmath"
HEADER = '"""Polynomial coefficients, lowest power first. Written by tools/derive_coefficients.py."""\n'


def interpolate(function, low, high, terms, centre):
    """Coefficients in powers of x - centre."""
    low, width = mp.mpf(low) - centre, mp.mpf(high) - low
    nodes = [low + width * mp.cospi(mp.mpf(2 * k + 1) / (4 * terms)) ** 2 for k in range(terms)]
    powers = mp.matrix([[x**j for j in range(terms)] for x in nodes])
    return list(mp.lu_solve(powers, [function(x + centre) for x in nodes]))


def fit(function, low, high, tolerance, centre=0):
    """The shortest interpolant with an absolute error below `tolerance` on [low, high]."""
    grid = mp.linspace(low + (mp.mpf(high) - low) / 10**9, high, 201)
    exact = [function(x) for x in grid]
    for terms in range(2, 40):
        found = interpolate(function, low, high, terms, centre)
        values = [mp.fsum(c * (x - centre) ** j for j, c in enumerate(found)) for x in grid]
        if max(abs(a - b) for a, b in zip(values, exact, strict=True)) < tolerance:
            return [float(c) for c in found]
    raise ArithmeticError("no polynomial meets the tolerance")


def log_remainder(z):
    return (2 * mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 2) / z


def exp_remainder(r):
    return mp.hyp1f1(1, 3, r) / 2


def sine_ratio(z):
    return mp.sinpi(2 * mp.sqrt(z)) / mp.sqrt(z)


def cosine_remainder(z):
    return (mp.cospi(2 * mp.sqrt(z)) - 1) / z


def arctangent_remainder(z):
    return (mp.atan(mp.sqrt(z)) / mp.sqrt(z) - 1) / z


def scaled_stirling_error(r):
    z = 1 / r
    return z * (mp.loggamma(z) - (z - 0.5) * mp.log(z) + z - mp.log(2 * mp.pi) / 2)


def normal_deviate(w):
    """The z > 0 whose tail probability p has -log(4 p (1 - p)) = w."""
    log_p = -w - mp.log(2 + 2 * mp.sqrt(-mp.expm1(-w)))
    return mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_p, mp.sqrt(1.6 * w))


def quantile_ratio(p):
    centred = 2 * p - 1
    return mp.sqrt(2) * mp.erfinv(centred) / centred if centred else mp.sqrt(mp.pi / 2)


def quantile_tail(log_w):
    return normal_deviate(mp.exp(log_w)) / mp.exp(log_w / 2)


# name, what it approximates, and the arguments of `fit`
POLYNOMIALS = [
    ("LOG", "(2 atanh(s) / s - 2) / z at z = s^2", log_remainder, 0, 0.02944, 4e-16),
    ("EXP", "(exp(r) - 1 - r) / r^2", exp_remainder, -0.3466, 0.3466, 1.5e-16),
    ("SINE", "sin(2 pi t) / t at z = t^2", sine_ratio, 0, 1 / 64, 1e-16),
    ("COSINE", "(cos(2 pi t) - 1) / z at z = t^2", cosine_remainder, 0, 1 / 64, 5e-16),
    ("ARCTANGENT", "(atan(t) / t - 1) / z at z = t^2", arctangent_remainder, 0, 0.1716, 2e-16),
    ("STIRLING", "z times Stirling's error at 1/z - 1/2", scaled_stirling_error, 0, 1, 2e-16, 0.5),
    ("QUANTILE_TAIL", "|z| / sqrt(w) at log(w) - 3, for w from 9 to 40", quantile_tail, 2.19, 3.69, 4e-17, 3),
    ("QUANTILE_FAR", "|z| / sqrt(w) at log(w) - 5, for w up to 745", quantile_tail, 3.68, 6.62, 4e-17, 5),
]


def source():
    blocks = [HEADER]
    with mp.workdps(50):
        high = float(mp.log(2))
        blocks.append(f"LN2_HIGH = {high!r}\nLN2_LOW = {float(mp.log(2) - high)!r}\n")
        for name, meaning, *arguments in POLYNOMIALS:
            rows = "".join(f"    {c!r},\n" for c in fit(*arguments))
            blocks.append(f"# {meaning}\n{name} = (\n{rows})\n")
        nodes, weights = mp.gauss_quadrature(32, "legendre01")
        for name, numbers in (("NODES", nodes), ("WEIGHTS", weights)):
            rows = "".join(f"    {float(number)!r},\n" for number in numbers)
            blocks.append(f"# of Gauss-Legendre quadrature on [0, 1]\n{name} = (\n{rows})\n")
    return "\n".join(blocks)


def quantile_table():
    """A row for each 32nd of a power of two from 2**-15 on. The last row serves p = 1/2 alone."""
    edges = [mp.ldexp(32 + cell % 32, cell // 32 - 20) for cell in range(14 * 32 + 2)]
    with mp.workdps(80):
        rows = [interpolate(quantile_ratio, low, high, 8, low) for low, high in pairwise(edges)]
    header = "# z / (2 p - 1) in powers of p less the cell's start. Written by tools/derive_coefficients.py."
    return "\n".join([header, *(" ".join(repr(float(c)) for c in row) for row in rows), ""])


if __name__ == "__main__":
    (FOLDER / "coefficients.py").write_text(source())
    (FOLDER / "normal_quantile.txt").write_text(quantile_table())
