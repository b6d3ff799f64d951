"""Write the coefficients of `variates.vmath.library`. Run: python -m tools.derive_library"""

import mpmath as mp

from tools.derive_coefficients import FOLDER, arctangent_remainder, exp_remainder, fit, log_remainder

TARGET = FOLDER / "library/coefficients.py"
HEADER = '''"""Constants, and polynomials with the lowest power first. Written by tools/derive_library.py.

A constant is the sum of its parts, each of which holds what those before it could not.
"""
'''
ERFC_PIVOT = 3


def fine_log_remainder(z):
    return (log_remainder(z) - mp.mpf(2) / 3) / z


def sine_remainder(z):
    return (mp.sinc(mp.sqrt(z)) - 1) / z


def cosine_remainder(z):
    return (mp.cos(mp.sqrt(z)) - 1 + z / 2) / z**2


def arcsine_remainder(z):
    return (mp.asin(mp.sqrt(z)) / mp.sqrt(z) - 1) / z


def erf_remainder(z):
    return mp.erf(mp.sqrt(z)) / mp.sqrt(z) - 1


def erfc_remainder(v):
    x = ERFC_PIVOT * v / (1 - v)
    return ((1 + 2 * x) * mp.exp(x * x) * mp.erfc(x) - 1) / v


def log_gamma_remainder(t):
    return (mp.loggamma(2 + t) - (1 - mp.euler) * t) / t**2


def scaled_stirling_error(w):
    x = 1 / mp.sqrt(w)
    return x * (mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2)


# name, a function that gives it at the working precision, and the number of parts
CONSTANTS = [
    ("HALF_PI", lambda: mp.pi / 2, 3),
    ("LOG2_E", lambda: 1 / mp.log(2), 2),
    ("LOG10_E", lambda: 1 / mp.log(10), 2),
    ("LOG_PI", lambda: mp.log(mp.pi), 2),
    ("TWO_THIRDS", lambda: mp.mpf(2) / 3, 2),
    ("ONE_LESS_EULER", lambda: 1 - mp.euler, 2),
    ("STIRLING_OFFSET", lambda: (mp.log(2 * mp.pi) - 1) / 2, 2),
]
# name, what it approximates, and the arguments of `fit`
POLYNOMIALS = [
    ("EXP", "(exp(r) - 1 - r) / r^2", exp_remainder, -0.3466, 0.3466, 1e-17),
    ("LOG", "(2 atanh(s) - 2 s - 2 s^3 / 3) / s^5 at z = s^2", fine_log_remainder, 0, 0.02944, 1e-17),
    ("CUBE_ROOT", "the cube root of 1 + f, roughly", lambda f: mp.cbrt(1 + f), -0.293, 0.4143, 3e-7),
    ("SINE", "(sin(r) - r) / r^3 at z = r^2", sine_remainder, 0, 0.6172, 3e-17),
    ("COSINE", "(cos(r) - 1 + r^2 / 2) / r^4 at z = r^2", cosine_remainder, 0, 0.6172, 1e-17),
    ("ARCSINE", "(asin(t) - t) / t^3 at z = t^2", arcsine_remainder, 0, 0.25, 3e-17),
    ("ARCTANGENT", "(atan(t) - t) / t^3 at z = t^2", arctangent_remainder, 0, 0.25, 3e-17),
    ("ERF", "erf(x) / x - 1 at z = x^2", erf_remainder, 0, 1, 2e-17),
    (
        "ERFC",
        "((1 + 2 x) exp(x^2) erfc(x) - 1) / v at v - 1/2, where v = x / (x + ERFC_PIVOT)",
        *(erfc_remainder, 0, 0.904, 5e-17, 0.5),
    ),
    ("LOG_GAMMA", "(lgamma(2 + t) - ONE_LESS_EULER t) / t^2", log_gamma_remainder, -0.5, 0.5001, 1e-17),
    ("STIRLING", "x times Stirling's error at 1 / x^2", scaled_stirling_error, 0, 1 / 64, 1e-17),
]


def log_erfc(terms=18):
    """Least squares in powers of x - 1, weighted by the effect on erf. `fit` would need far more terms."""
    grid = [1 + 5 * mp.sinpi(mp.mpf(k) / 400) ** 2 for k in range(201)]
    weights = [mp.erfc(x) + 1e-15 for x in grid]
    powers = mp.matrix([[w * (x - 1) ** j for j in range(terms)] for x, w in zip(grid, weights, strict=True)])
    targets = mp.matrix([w * mp.log(mp.erfc(x)) for x, w in zip(grid, weights, strict=True)])
    found = mp.lu_solve(powers, targets)
    if mp.norm(powers * found - targets, mp.inf) > 2e-17:
        raise ArithmeticError("the polynomial does not meet the tolerance")
    return [float(c) for c in found]


def parts(number, count):
    return [float(number), *parts(number - float(number), count - 1)] if count else []


def two_over_pi(words):
    with mp.workprec(64 * words + 64):
        whole = int(mp.ldexp(2 / mp.pi, 64 * (words - 1)))
    return [whole >> 64 * place & 2**64 - 1 for place in reversed(range(words))]


def block(name, meaning, entries):
    rows = "".join(f"    {entry},\n" for entry in entries)
    return f"# {meaning}\n{name} = (\n{rows})\n"


def source():
    blocks = [HEADER]
    with mp.workdps(80):
        lines = [f"{name} = {tuple(parts(number(), count))!r}\n" for name, number, count in CONSTANTS]
        blocks.append("".join(lines) + f"ERFC_PIVOT = {float(ERFC_PIVOT)!r}\n")
        blocks += [block(name, meaning, fit(*arguments)) for name, meaning, *arguments in POLYNOMIALS]
        blocks.append(block("LOG_ERFC", "log(erfc(x)) at x - 1, as closely as erf needs it", log_erfc()))
    words = [f"0x{word:016X}" for word in two_over_pi(20)]
    blocks.append(block("TWO_OVER_PI", "2 / pi in base 2^64, from its whole part on", words))
    return "\n".join(blocks)


if __name__ == "__main__":
    TARGET.write_text(source())
