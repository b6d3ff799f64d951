"""A user's function for the probabilities of the integers, or for their logarithms."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates.samplers.functions import Domain, Function
from variates.samplers.tables import counts
from variates.samplers.tables.logarithms import Exponentiated, finite_or_lowest

_NEGLIGIBLE = 1e-14
_LEAST_REACH = 1024


def _needs_integers(function: Function, trial: np.ndarray) -> bool:
    try:
        function(trial)
    except (TypeError, IndexError):
        return True
    return False


def _as_floats(function: Callable[..., Any]) -> Callable[[float], float]:
    return lambda k: float(function(int(k)))


def _reach(logs: Callable[..., Any], ends: Domain, centres: list[float]) -> Domain:
    """Python's integers take ages in `3**k` or `factorial(k)` for a large k, so stop with the mass."""
    reach, most = [min(centres), max(centres)], finite_or_lowest(logs(np.array(centres))).max()
    for side, sign in enumerate((-1, 1)):
        origin, distance, is_alive = reach[side], _LEAST_REACH, True
        while is_alive and reach[side] != ends[side] and distance < 2**62:
            places = np.unique(np.clip(origin + sign * np.floor(np.linspace(0, distance, 65)), *ends))
            values = finite_or_lowest(logs(places))[::sign] + np.log(distance)
            most, reach[side], distance = max(most, values.max()), places[::sign][-1], 2 * distance
            is_alive = values[values.size // 2 :].max() > most - 60 or (most == -np.inf and distance < 2**15)
        reach[side] = ends[side] if distance >= 2**62 else reach[side]
    return reach[0], reach[1]


def _summit(logs: Callable[..., Any], places: np.ndarray) -> tuple[float, float]:
    """The place and the log of the highest mass."""
    while True:
        values = finite_or_lowest(logs(places))
        k = int(values.argmax())
        low, high = places.take([k - 1, k + 1], mode="clip")
        closer = np.unique(np.floor(np.linspace(low, high, 18)))
        if not np.isfinite(values[k]) or np.isin(closer, places).all():
            return float(places[k]), float(values[k])
        places = np.union1d(closer, places[k])


def _sound_ends(name: str, places: np.ndarray, masses: np.ndarray, ends: Domain) -> Domain:
    """A formula may break down where the mass has run out, or have no meaning below 0."""
    sound = np.flatnonzero(np.isfinite(masses))
    shares = masses * np.gradient(places) if places.size > 1 else masses
    low, high = ends
    first, last, slight = sound[0], sound[-1], _NEGLIGIBLE * shares[sound].max()
    if first > 0 and (shares[first] < slight or (places[first] == 0 and np.isnan(masses[:first]).all())):
        low = places[first]
    if last < places.size - 1 and shares[last] < slight:
        high = places[last]
    return low, high


def from_function(name: str, given: Any, domain: Domain, hints: list[float], goal: float) -> dict[str, Any]:
    """`name` is pmf or logpmf."""
    ends: Domain = np.ceil(domain[0]), np.floor(domain[1])
    if ends[0] > ends[1]:
        raise ValueError(f"domain is empty: it holds no integer, got {domain}")
    function = Function(name, given)
    centres = np.clip(np.floor([0, *hints]), *ends).tolist()

    def logs(k: np.ndarray) -> np.ndarray:
        return function(k) if name == "logpmf" else np.log(function(k))

    if _needs_integers(function, np.clip(centres[0] + np.arange(3), *ends)):
        function = Function(name, _as_floats(given))
        ends = _reach(logs, ends, centres)
    places = counts.probes(ends, centres)
    summit, shift = _summit(logs, places) if places.size else (0, -np.inf)
    if shift == -np.inf:
        raise ValueError(
            f"{name} has no mass at any integer tried in {domain}; narrow the domain, or give points="
        )
    if name == "pmf" and shift < np.log(2.0**-1074) - np.log(goal * 1e-6):
        raise ValueError(f"pmf is at most {np.exp(shift):.2g}, where floats have few digits; give logpmf=")
    scaled = Exponentiated(function, shift) if name == "logpmf" else lambda k: function(k) / np.exp(shift)

    def mass(k: np.ndarray) -> np.ndarray:
        masses = scaled(np.clip(k, *ends))
        if (is_bad := ~((masses >= -_NEGLIGIBLE) & (masses < np.inf))).any():
            worst = np.argmin(np.where(is_bad, abs(k - summit), np.inf))
            advice = "give a domain, or logpmf= if it overflows" if name == "pmf" else "give a domain"
            raise ValueError(f"{name} is {function(k[[worst]])[0]} at {k[worst]:.17g}; {advice}")
        return np.maximum(masses, 0)

    places = np.union1d(places, counts.probes(ends, [summit], False))
    ends = _sound_ends(name, places, scaled(places), ends)
    spans = counts.main_span(name, mass, ends, summit, goal)
    if ends[1] - ends[0] >= counts.HEAD:
        spans = counts.with_islands(spans, mass, places[(places >= ends[0]) & (places <= ends[1])])
    state = counts.by_masses(name, mass, spans, [summit, *centres[1:]], goal)[0]
    return {**state, "u_error": max(state["u_error"], getattr(scaled, "noise", 0.0))}
