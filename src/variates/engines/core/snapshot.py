"""The saved form of an engine: a plain dict that says nothing of how we lay out memory.

NumPy's RandomState needs the keys "bit_generator" and "state", and adds keys of its own, which are ignored.
"""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from variates.engines.core.block import (
    CURRENT,
    KEY,
    MIRROR,
    SPARE,
    SPAWNED,
    STREAM_START,
    SUBSTREAM_START,
    new_block,
    state_at,
)
from variates.engines.core.machine import Machine
from variates.engines.core.seeds import KEY_SIZE

VERSION = 1
_STATES = {"words": CURRENT, "substream_start": SUBSTREAM_START, "stream_start": STREAM_START}


def _checksum(fields: Any) -> int:
    return zlib.crc32(json.dumps(fields, sort_keys=True).encode())


def _state(machine: Machine, block: np.ndarray, which: int) -> np.ndarray:
    return block[state_at(machine, which) :][: machine.size]


def take(machine: Machine, block: np.ndarray) -> dict[str, Any]:
    spare = block.view(np.float64)[SPARE].item()
    fields = {
        **{name: machine.unpack(_state(machine, block, which)) for name, which in _STATES.items()},
        "key": block[KEY : KEY + KEY_SIZE].tolist(),
        "children_spawned": int(block[SPAWNED]),
        "antithetic": bool(block[MIRROR]),
        "spare_normal": spare or None,
    }
    return {"version": VERSION, "bit_generator": machine.name, "state": fields, "checksum": _checksum(fields)}


def restore(machine: Machine, saved: Mapping[str, Any]) -> np.ndarray:
    """A new block from a saved state, which is checked whole."""
    name, version = saved.get("bit_generator"), saved.get("version")
    if type(version) is int and version > VERSION:
        raise ValueError(f"state has version {version}, which is newer than {VERSION}: upgrade variates")
    if name is not None and name != machine.name:
        raise ValueError(f"state is foreign: its bit_generator must be {machine.name!r}, got {name!r:.80}")
    for field in ("version", "bit_generator", "state", "checksum"):
        if saved.get(field) is None:
            raise ValueError(f"state is damaged or foreign: it has no {field!r}")
    if version != VERSION:
        raise ValueError(f"state is damaged: its version must be {VERSION}, got {version!r:.80}")
    try:
        if saved["checksum"] != _checksum(saved["state"]):
            raise ValueError("its checksum does not match")
        return _block_of(machine, saved["state"])
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise ValueError(f"state is damaged: {error}") from None


def _block_of(machine: Machine, fields: Mapping[str, Any]) -> np.ndarray:
    block = new_block(machine)
    for name, which in _STATES.items():
        _state(machine, block, which)[:] = machine.pack(fields[name])
    block[KEY : KEY + KEY_SIZE] = np.array(fields["key"], np.uint64)
    block[SPAWNED], block[MIRROR] = fields["children_spawned"], 2**64 - 1 if fields["antithetic"] else 0
    set_spare(block, fields["spare_normal"])
    return block


def set_spare(block: np.ndarray, normal: Any) -> None:
    if normal is not None and not (isinstance(normal, float) and math.isfinite(normal)):
        raise ValueError(f"a state's spare normal must be None or a finite float, got {normal!r:.80}")
    block.view(np.float64)[SPARE] = normal or 0.0
