"""A ziggurat for any density with one mode. The word chooses the wing, the layer and the place in it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.distributions.hints import Hints
from variates.jit import routine
from variates.progress import setting_up
from variates.samplers.functions import as_domain, integer, number
from variates.samplers.sampler import Parts, Sampler, frozen, table_law
from variates.samplers.tables import pieces
from variates.samplers.tables.density_table import U_ERROR, piece_at, value_in
from variates.samplers.tables.integration import integrate
from variates.samplers.tables.logarithms import density_of
from variates.samplers.tables.ziggurat_layers import build_wing, find_mode
from variates.simd import (
    Integers,
    Pointer,
    Value,
    Word,
    as_floats,
    as_integers,
    floor,
    gather_rows,
    lanewise,
    minimum,
    patch_each,
    where,
)
from variates.vmath.bits import small_whole_as_int64
from variates.vmath.words import open_unit, side_counter, splitmix64

_BOXES, _MODE, _LAYERS, _LEFT_MASS, _LEFT_RATE, _RIGHT_RATE, _WINGS = range(7)
_HEIGHTS, _EDGES, _TERMS, _PIECES, _TAIL, _CAP, _WING_SIZE = 0, 1, 2, 3, 4, 7, 10

_counter_of = lanewise(lambda word: side_counter(word, "prepared ziggurat"))


@routine(cold=True)
def _finish(word: Word, fields: Integers, box: int, fraction: float) -> float:
    """The slow path, for a point that may lie above the density: in the tail, by a pole, or in a wedge."""
    boxes, mode, layers = as_floats(fields[_BOXES]), as_floats(fields)[_MODE], int(as_floats(fields)[_LAYERS])
    first, counter = 0 if box < layers else layers, _counter_of(word)
    wing, sign = fields + (_WINGS + (_WING_SIZE if first else 0)), 1.0 if first else -1.0
    heights, edges = as_floats(wing[_HEIGHTS]), as_floats(wing[_EDGES])
    while True:
        x, layer = mode + fraction * boxes[2 * box], box - first
        if fraction < boxes[2 * box + 1]:
            return x
        word, counter = splitmix64(counter)
        if layer == 0 or (layer == layers - 1 and wing[_CAP]):
            return pieces.from_table(word, wing + (_CAP if layer else _TAIL))
        y = heights[layer - 1] + open_unit(word) * (heights[layer] - heights[layer - 1])
        if y < value_in(edges, as_floats(wing[_TERMS]), piece_at(edges, wing[_PIECES], sign * x), sign * x):
            return x
        word, counter = splitmix64(counter)
        place = open_unit(word) * layers
        box, fraction = first + int(place), place - int(place)


def _draw(word: Value, fields: Pointer) -> Value:
    u, numbers = open_unit(word), fields.view(np.float64)
    is_left, layers = u < numbers[_LEFT_MASS], numbers[_LAYERS]
    place = where(is_left, u * numbers[_LEFT_RATE], (1.0 - u) * numbers[_RIGHT_RATE])
    layer = minimum(floor(place), layers - 1.0)
    box, fraction = small_whole_as_int64(where(is_left, layer, layer + layers)), place - floor(place)
    width, sure = gather_rows(as_floats(fields[_BOXES]), box, 2)

    def finish(lane: Value) -> Value:
        return _finish(word.lane(lane), as_integers(fields), box.lane(lane), fraction.lane(lane))

    return patch_each(fraction >= sure, finish, numbers[_MODE] + fraction * width)


_ZIGGURAT = table_law("ziggurat", _draw, hints=Hints(registers=2))


class Wing(NamedTuple):
    """The layers on one side of the mode, from the base up."""

    mass: float  # its share of the law
    area: float  # of each layer, in the units of the density as given; the base's includes the tail
    x: np.ndarray  # where the density has each layer's top height. The tail begins at x[0].
    y: np.ndarray  # those heights


class Ziggurat(Sampler):
    """A sampler for a density with one mode, by the ziggurat method.

    The density may also only rise, or only fall. Give one of `pdf` and `logpdf`.

    Parameters
    ----------
    pdf : callable, optional
        The density, as a function of single numbers or of arrays. It need not be normalised, and may have a
        pole at the mode.
    mode : float, optional
        Roughly where the mode is; the set-up then finds it exactly. A narrow density far from 0 needs this.
    domain : (low, high), optional
        The law is truncated to this interval. Either end may be infinite, and by default both are.
    layers : int, default 1024
        The number of layers on each side of the mode, from 64 to 1,024.
    logpdf : callable, optional
        The logarithm of the density, plus any constant. The heights and areas in `left` and `right` are then
        on a scale of their own.

    Raises
    ------
    ValueError
        If the density has a second mode, or is negative, NaN or not integrable.

    See Also
    --------
    Inversion : For any density. It also has quantiles.
    diagnostics.plot_ziggurat : Draws the layers.

    Notes
    -----
    Each side of the mode, called a wing, is covered by a stack of rectangles of equal area [1]_. A draw
    chooses a wing by its mass, then a layer, and then a point in that layer. Most points are sure to lie
    under the density. The others are tested against a table that holds the density's mass to about 1e-12, so
    compiled code never calls your function. An infinite tail is drawn by inverting its survival function.

    References
    ----------
    .. [1] Marsaglia and Tsang, "The ziggurat method" (2000).

    Examples
    --------
    >>> normal = va.Ziggurat(lambda x: np.exp(-x * x / 2), layers=128)
    >>> print(va.default_rng(1).sample(normal, 100_000).std().round(1))
    1.0

    Where the right tail begins, and the area of each layer:

    >>> print(f"{normal.right.x[0]:.9f} {normal.right.area:.12f}")
    3.442619856 0.009912563035
    """

    def __init__(
        self,
        pdf: Callable[..., Any] | None = None,
        mode: float | None = None,
        domain: Any = None,
        layers: int = 1024,
        *,
        logpdf: Callable[..., Any] | None = None,
    ) -> None:
        ends, layers = as_domain(domain), integer("layers", layers, 64, 1024)
        hints = [] if mode is None else [number("mode", mode, max(ends[0], -1e308), min(ends[1], 1e308))]
        with np.errstate(all="ignore"), setting_up("Ziggurat"):
            function, points = density_of(ends, hints, pdf, logpdf)
            density, found = integrate(function, ends, points, U_ERROR)
            mode = find_mode(density, found, hints[0] if hints else None)
            if mode not in density.anchors:
                density, found = integrate(function, ends, [*density.anchors, mode], U_ERROR)
            wings = [build_wing(density, found, ends, mode, sign, layers) for sign in (-1, 1)]
        self._keep(mode=mode, layers=layers, wings=wings, support=ends)

    @property
    def mode(self) -> float:
        """The place of the density's maximum, where the two wings meet."""
        return self._state["mode"]

    def _wing(self, index: int) -> Wing | None:
        wing = self._state["wings"][index]
        return wing and Wing(wing["mass"], wing["area"], frozen(wing["x"]), frozen(wing["y"]))

    @property
    def left(self) -> Wing | None:
        """The layers to the left of the mode, or None if the density only falls.

        It is a named tuple with these fields:

        - `mass`: the wing's share of the probability.
        - `area`: the area of each layer, in the units of the density as given. That of the lowest layer
          includes the tail.
        - `y`: the height of the top of each layer, from the lowest up.
        - `x`: the places where the density has those heights. The tail begins at `x[0]`.
        """
        return self._wing(0)

    @property
    def right(self) -> Wing | None:
        """The layers to the right of the mode, or None if the density only rises.

        It has the same fields as `left`.
        """
        return self._wing(1)

    @property
    def acceptance_rate(self) -> float:
        """The share of draws that are accepted at once, with no test against the density."""
        sure = self._parts.fields[_BOXES][:, :, 1].mean(1)
        return sum(
            wing["mass"] * share for wing, share in zip(self._state["wings"], sure, strict=True) if wing
        )

    def _assemble(self) -> Parts:
        layers, wings, own = self._state["layers"], self._state["wings"], []
        boxes = np.zeros((2, layers, 2))
        for wing, rows in zip(wings, boxes, strict=True):
            if wing is None:
                own += [0] * _WING_SIZE
                continue
            reach = wing["x"] - self.mode
            base = reach[0] if wing["tail"] is None else wing["sign"] * wing["area"] / wing["y"][0]
            rows[:, 0] = np.r_[base, reach[:-1]]
            rows[:, 1] = reach / rows[:, 0]
            own += [wing["y"], wing["edges"], wing["terms"], len(wing["terms"])]
            for table in (wing["tail"], wing["cap"]):
                own += [0, 0, 0] if table is None else pieces.fields_of(table)
        left = 0.0 if wings[0] is None else 1.0 if wings[1] is None else wings[0]["mass"]
        rates = (layers / (mass or 1.0) for mass in (left, 1 - left))
        return Parts(_ZIGGURAT, [boxes, self.mode, float(layers), left, *rates, *own])

    def _describe(self) -> str:
        wings = " and ".join(f"{wing['mass']:.4f}" for wing in self._state["wings"] if wing)
        return (
            f"{self._state['layers']} layers a wing, mode {self.mode:.6g}, wing masses {wings}, "
            f"{self.acceptance_rate:.2%} accepted at once"
        )
