"""Draws each law's histogram under its density, for the law's page and for the gallery.

The parameters are those of the first call in the law's docstring. The density is not the sampler's own: it
is the one that `variates.diagnostics` tests against, and mostly SciPy's.
"""

import ast
import doctest
import inspect
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import variates as va
from variates import diagnostics
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS

_SIZE = 100_000
_GRID = "<!-- gallery -->"
_NOT_PARAMETERS = ("self", "size", "dtype", "method", "out")


def _first_of_hypergeometric(colors, nsample):
    return stats.hypergeom(np.sum(colors), colors[0], nsample)


class _CosineToMu(stats.rv_continuous):
    """Of a von Mises-Fisher vector in three dimensions."""

    def _cdf(self, x, kappa):
        return np.exp(kappa * (x - 1)) * np.expm1(-kappa * (x + 1)) / np.expm1(-2 * kappa)


# A vector law shows one number of each draw. These give that number's law.
_MARGINS = {
    "dirichlet": lambda alpha: stats.beta(alpha[0], np.sum(alpha[1:])),
    "multinomial": lambda n, pvals: stats.binom(n, pvals[0]),
    "multivariate_hypergeometric": _first_of_hypergeometric,
    "multivariate_normal": lambda mean, cov: stats.norm(mean[0], np.sqrt(cov[0][0])),
    "multivariate_t": lambda loc, shape, df: stats.t(df, loc[0], np.sqrt(shape[0][0])),
    "uniform_direction": lambda dim: stats.beta((dim - 1) / 2, (dim - 1) / 2, -1, 2),
    "vonmises_fisher": lambda mu, kappa: _CosineToMu(a=-1, b=1)(kappa),
    "wishart": lambda df, scale: stats.chi2(df, scale=scale[0][0]),
}
LAWS = (*SCALAR_LAWS, *VECTOR_LAWS, "categorical")


def _parameters(law):
    method = getattr(va.Generator, law)
    code = "".join(example.source for example in doctest.DocTestParser().get_examples(method.__doc__))
    calls = [
        node
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) == law
    ]
    call = min(calls, key=lambda call: call.lineno)
    arguments = call.args + [keyword.value for keyword in call.keywords]
    names = [
        *list(inspect.signature(method).parameters)[1:][: len(call.args)],
        *(k.arg for k in call.keywords),
    ]
    return {
        name: eval(ast.unparse(argument), {"np": np})
        for name, argument in zip(names, arguments, strict=True)
        if name not in _NOT_PARAMETERS
    }


def _plot(law, ax):
    parameters, draw = _parameters(law), getattr(va.default_rng(1), law)
    if law in SCALAR_LAWS:
        diagnostics.plot_histogram(draw(**parameters, size=_SIZE), law, ax=ax, **parameters)
        ax.set_xlabel("value")
    elif law == "categorical":  # which takes no size
        weights = np.asarray(parameters["weights"])
        indices = stats.rv_discrete(values=(range(len(weights)), weights / weights.sum()))
        diagnostics.plot_histogram([draw(weights) for _ in range(_SIZE)], indices(), ax=ax)
    else:
        sample, is_cosine = draw(**parameters, size=_SIZE), law == "vonmises_fisher"
        shown = sample @ parameters["mu"] if is_cosine else sample.reshape(_SIZE, -1)[:, 0]
        diagnostics.plot_histogram(shown, _MARGINS[law](**parameters), ax=ax)
        ax.set_xlabel("cosine of the angle to mu" if is_cosine else "first entry")
    arguments = ", ".join(
        f"{name}={np.round(value, 2).tolist() if np.ndim(value) else value}"
        for name, value in parameters.items()
    )
    ax.figure.suptitle(law, fontsize=15)
    ax.set_title(arguments, fontsize=10)
    if ax.get_ylabel() == "probability":
        ax.locator_params("x", integer=True)


def _draw_all(app, config):
    folder = Path(app.srcdir, "reference/generated")
    folder.mkdir(exist_ok=True)
    stamp = folder / "pictures.stamp"  # drawing them compiles every law, which takes a minute
    drawn_from = repr([va.__version__, Path(__file__).read_text("utf-8"), *map(_parameters, LAWS)])
    if stamp.exists() and stamp.read_text("utf-8") == drawn_from:
        return
    for law in LAWS:
        figure = Figure(figsize=(4.6, 3.2), layout="constrained")
        ax = figure.add_subplot()
        _plot(law, ax)
        ax.spines[["top", "right"]].set_visible(False)
        figure.savefig(folder / f"{law}.svg", metadata={"Date": None})
    stamp.write_text(drawn_from, "utf-8")


def _image(law, folder=""):
    description = f"A histogram of {_SIZE:,} draws of {law}, under the exact law"
    return f".. image:: {folder}{law}.svg\n   :alt: {description}\n"


def picture_for(name):
    """The reStructuredText that ends the page of a `Generator` method."""
    return _image(name) + "   :class: law\n" if name in LAWS else ""


def _show_grid(app, name, source):
    if name == "reference/gallery":
        images = (
            f"{_image(law, 'generated/')}   :target: generated/variates.Generator.{law}.html\n"
            for law in LAWS
        )
        lines = "".join(f"   {line}\n" for line in "\n".join(images).splitlines())
        source[0] = source[0].replace(_GRID, f"```{{eval-rst}}\n.. container:: gallery\n\n{lines}```")


def setup(app):
    app.connect("config-inited", _draw_all)
    app.connect("source-read", _show_grid)
    return {"parallel_read_safe": True}
