"""Pictures of a sample beside a law.

Each takes the sample, law and parameters of `goodness_of_fit`, draws on `ax` or a new figure, and returns
that.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates.diagnostics.figures import axes, new_figure
from variates.diagnostics.theory import as_sample, quietly, theory_of

_REACH = 4  # interquartile ranges beyond the quartiles
_MOST_STEMS = 100
_SAMPLE, _LAW = {"color": "C0", "label": "sample"}, {"color": "C1", "label": "law"}


def _view(ordered: np.ndarray) -> tuple[float, float]:
    """Where the sample's body lies, however heavy its tails."""
    least, low, high, most = np.quantile(ordered, [1e-4, 0.25, 0.75, 1 - 1e-4], method="nearest")
    reach = _REACH * (high - low) or np.inf
    least, most = max(least, low - reach), min(most, high + reach)
    margin = 0 if least < most else max(0.5, abs(least) * 1e-9)
    return least - margin, most + margin


def plot_histogram(sample: ArrayLike, law: Any = None, *, ax: Any = None, **parameters: Any) -> Any:
    """Plot the histogram of a sample, under the density of a law.

    Parameters
    ----------
    sample : one-dimensional array_like
        Finite numbers.
    law : str or SciPy distribution, optional
        The law, given as for `diagnostics.goodness_of_fit`. Without one, only the histogram is drawn.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.
    **parameters : float
        The parameters of a law that is given by name.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Notes
    -----
    A discrete law is drawn as dots. Far tails, such as those of a Cauchy sample, are left out, and the label
    of the x axis says what share of the values that is.

    Examples
    --------
    >>> from variates import diagnostics
    >>> x = va.default_rng(1).gamma(2.5, size=10_000)
    >>> ax = diagnostics.plot_histogram(x, "gamma", shape=2.5)
    >>> ax.figure.savefig("histogram.png")  # doctest: +SKIP
    """
    ordered = as_sample(sample)
    with quietly():
        theory = None if law is None and not parameters else theory_of(law, parameters)
        is_discrete = (theory is None or theory.is_discrete) and np.all(ordered % 1 == 0)
        (low, high), bins = _view(ordered), int(np.clip(2 * ordered.size ** (1 / 3), 5, 100))
        if is_discrete:
            step = 1 if high - low < _MOST_STEMS else np.ceil((high - low) / bins)
            edges = np.ceil(low) - 0.5 + step * np.arange((high - np.ceil(low)) // step + 2)
        else:
            edges = np.linspace(low, high, bins + 1)
        counts, edges = np.histogram(ordered, np.unique(edges))
        heights, ax = counts / ordered.size / np.diff(edges), axes(ax)
        ax.stairs(heights, edges, fill=True, alpha=0.6, **_SAMPLE)
        if theory:
            x = (edges[1:] + edges[:-1]) / 2
            means = np.diff(theory.cdf(edges)) / np.diff(edges)
            if theory.is_discrete:
                ax.plot(x, means, "o", markersize=3, **_LAW)
            else:
                x = np.linspace(low, high, 500)
                ax.plot(x, np.exp(theory.log_density(x)), **_LAW)
            ax.set_ylim(0, 1.15 * np.nanmax([heights, means]))  # a pole would flatten the rest
            ax.legend()
    hidden = 1 - counts.sum() / ordered.size
    ax.set(
        xlabel=f"value ({100 * hidden:.2g}% lie outside)" if hidden else "value",
        ylabel="probability" if is_discrete else "density",
    )
    return ax


def plot_cdf(sample: ArrayLike, law: Any, *, ax: Any = None, **parameters: Any) -> Any:
    """Plot the empirical CDF of a sample, beside the CDF of a law.

    Parameters
    ----------
    sample : one-dimensional array_like
        Finite numbers.
    law : str or SciPy distribution
        The law, given as for `diagnostics.goodness_of_fit`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.
    **parameters : float
        The parameters of a law that is given by name.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from variates import diagnostics
    >>> x = va.default_rng(1).gamma(2.5, size=100)
    >>> ax = diagnostics.plot_cdf(x, "gamma", shape=2.5)
    >>> ax.figure.savefig("cdf.png")  # doctest: +SKIP
    """
    ordered = as_sample(sample)
    with quietly():
        theory, (low, high) = theory_of(law, parameters), _view(ordered)
        x, ax = np.linspace(low - (high - low) / 50, high + (high - low) / 50, 1000), axes(ax)
        ax.step(x, np.searchsorted(ordered, x, "right") / ordered.size, where="post", linewidth=3, **_SAMPLE)
        ax.plot(x, theory.cdf(x), drawstyle="steps-post" if theory.is_discrete else "default", **_LAW)
    ax.set(xlabel="value", ylabel="CDF", ylim=(-0.02, 1.02))
    ax.legend()
    return ax


def plot_qq(sample: ArrayLike, law: Any, *, ax: Any = None, **parameters: Any) -> Any:
    """Plot the quantiles of a sample against those of a law.

    Parameters
    ----------
    sample : one-dimensional array_like
        Finite numbers.
    law : str or SciPy distribution
        The law, given as for `diagnostics.goodness_of_fit`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.
    **parameters : float
        The parameters of a law that is given by name.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Notes
    -----
    Of n values, the k-th smallest is plotted against the law's quantile at :math:`(k - 0.5) / n`. A large
    sample is thinned, but its extremes are kept. A law with heavy tails gets logarithmic axes.

    Examples
    --------
    >>> from variates import diagnostics
    >>> x = va.default_rng(1).gamma(2.5, size=10_000)
    >>> ax = diagnostics.plot_qq(x, "gamma", shape=2.5)
    >>> ax.figure.savefig("quantiles.png")  # doctest: +SKIP
    """
    ordered = as_sample(sample)
    n, tail = ordered.size, np.geomspace(1, ordered.size / 2 + 1, 80).astype(int) - 1
    ranks = np.unique(np.r_[tail, n - 1 - tail, np.linspace(0, n - 1, 100).astype(int)])
    with quietly():
        expected = theory_of(law, parameters).ppf((ranks + 0.5) / n)
    ax, (low, high) = axes(ax), _view(ordered)
    ax.plot(expected, ordered[ranks], "o", markersize=3, **_SAMPLE)
    ax.plot(expected, expected, linewidth=1, **_LAW)
    if np.ptp(expected) > 10 * (high - low):
        for set_scale, axis in ((ax.set_xscale, ax.xaxis), (ax.set_yscale, ax.yaxis)):
            set_scale("symlog", linthresh=10 ** np.floor(np.log10(high - low)))
            axis.get_major_locator().set_params(numticks=7)
    ax.set(xlabel="quantile of the law", ylabel="quantile of the sample")
    return ax


def plot_fit(sample: ArrayLike, law: Any, *, figure: Any = None, **parameters: Any) -> Any:
    """Plot the histogram, the CDF and the quantiles of a sample against a law, side by side.

    Parameters
    ----------
    sample : one-dimensional array_like
        Finite numbers.
    law : str or SciPy distribution
        The law, given as for `diagnostics.goodness_of_fit`.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw in. By default it is a new one.
    **parameters : float
        The parameters of a law that is given by name.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, with its three axes.

    See Also
    --------
    plot_histogram, plot_cdf, plot_qq : Each of the three plots alone.

    Examples
    --------
    >>> from variates import diagnostics
    >>> x = va.default_rng(1).gamma(2.5, size=10_000)
    >>> figure = diagnostics.plot_fit(x, "gamma", shape=2.5)
    >>> figure.savefig("fit.png")  # doctest: +SKIP
    """
    with quietly():
        title = f"{as_sample(sample).size:,} values against {theory_of(law, parameters).name}"
    figure = new_figure(figsize=(13, 4)) if figure is None else figure
    for plot, ax in zip((plot_histogram, plot_cdf, plot_qq), figure.subplots(1, 3), strict=True):
        plot(sample, law, ax=ax, **parameters)
    figure.suptitle(title)
    return figure
