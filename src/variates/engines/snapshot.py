"""The saved form of an engine: a plain dict that says nothing of how we lay out memory."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from variates.engines.block import KEY, SPARE, STATE, new_block
from variates.engines.machine import Machine, checked_words
from variates.engines.seeds import KEY_SIZE

VERSION = 1


def take(machine: Machine, block: np.ndarray) -> dict[str, Any]:
    return {
        "version": VERSION,
        "engine": machine.name,
        "words": machine.unpack(block[STATE:]),
        "spare_normal": block.view(np.float64)[SPARE].item() or None,
        "key": block[KEY : KEY + KEY_SIZE].tolist(),
    }


def restore(machine: Machine, saved: Mapping[str, Any]) -> np.ndarray:
    """A new block from a saved state, which is checked whole."""
    if not isinstance(saved, Mapping):
        raise TypeError(f"state must be a dict, got {type(saved).__name__}")
    if saved.get("version") != VERSION:
        raise ValueError(f"state must have version {VERSION}, got {saved.get('version')!r}")
    if saved.get("engine") != machine.name:
        raise ValueError(f"state must be of the engine {machine.name!r}, got {saved.get('engine')!r}")
    spare = saved.get("spare_normal", "nothing")
    if spare is not None and not (isinstance(spare, float) and math.isfinite(spare)):
        raise ValueError(f"state's spare_normal must be None or a finite float, got {spare!r}")
    block = new_block(machine)
    block.view(np.float64)[SPARE] = spare or 0.0
    block[KEY : KEY + KEY_SIZE] = checked_words(_integers(saved, "key"), [2**64] * KEY_SIZE)
    block[STATE:] = machine.pack(_integers(saved, "words"))
    return block


def _integers(saved: Mapping[str, Any], field: str) -> list[int]:
    value = saved.get(field)
    if not isinstance(value, list) or any(type(entry) is not int for entry in value):
        raise ValueError(f"state's {field} must be a list of integers, got {value!r:.80}")
    return value
