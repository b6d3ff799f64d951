"""Pictures of an engine's successive uniforms, and of a ziggurat. Each draws on `ax` or a new figure."""

import copy
from typing import Any

import numpy as np

from variates.diagnostics.figures import axes
from variates.engines import Engine
from variates.generator import Generator, default_rng
from variates.samplers import Ziggurat
from variates.samplers.functions import integer, number

_CHUNK, _MOST_DRAWS = 2**20, 10**9
_LARGEST_ENTRY = 12  # of the normal to a family of planes
_DOTS = {"marker": ".", "markersize": 2, "linestyle": ""}


def _source(engine: Engine | Generator | str) -> Generator:
    if isinstance(engine, str):
        return default_rng(1, engine)
    if not isinstance(engine, Engine | Generator):
        raise TypeError(f"engine must be an engine, a generator or a name for engine=, got {engine!r:.80}")
    return default_rng(copy.copy(engine))


def plot_pairs(
    engine: Engine | Generator | str, count: int = 5000, *, width: float = 1.0, ax: Any = None
) -> Any:
    """Plot each uniform number of an engine against the next.

    A good engine covers the square evenly, and a poor one shows lines or a lattice.

    Parameters
    ----------
    engine : Engine, Generator or str
        The source of the numbers. It is copied, so its state does not change. A name for `engine=` gives that
        engine with the seed 1.
    count : int, default 5000
        About how many points to plot, from 1 to a million.
    width : float, default 1
        Only pairs whose first number is below `width` are plotted, which magnifies a fine lattice. That takes
        `count / width` draws, which may be at most 1e9.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    The lattice of Park and Miller's engine shows only in a narrow strip:

    >>> from variates import diagnostics
    >>> ax = diagnostics.plot_pairs("park-miller", 1000, width=0.001)
    >>> ax.figure.savefig("pairs.png")  # doctest: +SKIP
    """
    rng, count = _source(engine), integer("count", count, 1, 10**6)
    width, pairs = number("width", width, count / _MOST_DRAWS, 1), []
    for done in range(0, round(count / width), _CHUNK):
        u = rng.random(min(_CHUNK, round(count / width) - done) + 1)
        pairs.append(np.c_[u[:-1], u[1:]][u[:-1] < width])
    ax = axes(ax)
    ax.plot(*np.concatenate(pairs).T, **_DOTS)
    ax.set(xlabel="u[n]", ylabel="u[n + 1]", xlim=(0, width), ylim=(0, 1), box_aspect=1)
    return ax


def _likeliest_normal(triples: np.ndarray) -> np.ndarray:
    """The short integer vector whose products with the triples agree best modulo 1."""
    entries = np.arange(-_LARGEST_ENTRY, _LARGEST_ENTRY + 1)
    waves = np.exp(2j * np.pi * triples[:1000].T[:, :, None] * entries)
    agreement = abs(np.einsum("ni,nj,nk->ijk", *waves)).ravel()
    normals = np.stack(np.meshgrid(entries, entries, entries, indexing="ij"), -1).reshape(-1, 3)
    lengths = np.linalg.norm(normals, axis=1)
    return normals[np.where(lengths > 0, agreement - 1e-3 * lengths, -np.inf).argmax()]


def plot_triples(engine: Engine | Generator | str, count: int = 5000, *, ax: Any = None) -> Any:
    """Plot an engine's successive triples of uniform numbers in a cube.

    If the points lie on a few parallel planes, the cube is turned so that you see those edge on.

    Parameters
    ----------
    engine : Engine, Generator or str
        The source of the numbers, as for `diagnostics.plot_pairs`.
    count : int, default 5000
        How many points to plot, from 1 to a million.
    ax : mpl_toolkits.mplot3d.Axes3D, optional
        Three-dimensional axes to draw on. By default they are those of a new figure.

    Returns
    -------
    mpl_toolkits.mplot3d.Axes3D
        The axes that were drawn on.

    Examples
    --------
    RANDU's triples lie on 15 planes:

    >>> from variates import diagnostics
    >>> ax = diagnostics.plot_triples("randu")
    >>> ax.figure.savefig("triples.png")  # doctest: +SKIP
    """
    u = _source(engine).random(integer("count", count, 1, 10**6) + 2)
    triples, ax = np.lib.stride_tricks.sliding_window_view(u, 3), axes(ax, projection="3d")
    normal, usual = _likeliest_normal(triples), np.array([0.3, 0.9, 0.4])
    x, y, z = usual - normal * (normal @ usual) / (normal @ normal)
    ax.plot(*triples.T, **_DOTS)
    ax.set_proj_type("ortho")
    ax.view_init(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)))
    ax.set(xlabel="u[n]", ylabel="u[n + 1]", zlabel="u[n + 2]", box_aspect=(1, 1, 1))
    return ax


def plot_ziggurat(ziggurat: Ziggurat, *, ax: Any = None) -> Any:
    """Plot the layers of a ziggurat, and the density that runs through their corners.

    Parameters
    ----------
    ziggurat : Ziggurat
        The sampler. Build it with `layers=64`, so that the layers can be told apart.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from variates import diagnostics
    >>> normal = va.Ziggurat(lambda x: np.exp(-x * x / 2), layers=64)
    >>> ax = diagnostics.plot_ziggurat(normal)
    >>> ax.figure.savefig("ziggurat.png")  # doctest: +SKIP
    """
    if not isinstance(ziggurat, Ziggurat):
        raise TypeError(f"ziggurat must be a Ziggurat, got {ziggurat!r:.80}")
    ax = axes(ax)
    for wing in filter(None, (ziggurat.left, ziggurat.right)):
        widths = np.r_[wing.x[0], wing.x[:-1]] - ziggurat.mode
        feet = np.r_[0, wing.y[:-1]]
        ax.barh(
            feet,
            widths,
            wing.y - feet,
            left=ziggurat.mode,
            align="edge",
            facecolor="#1f77b430",
            edgecolor="C0",
            linewidth=0.4,
        )
        ax.plot(wing.x, wing.y, color="C1", linewidth=1)
    ax.set(xlabel="value", ylabel="density, as given")
    return ax
