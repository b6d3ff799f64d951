"""The engines. To add one, write its file and list its class here."""

from typing import Any

from variates.engines import jitted
from variates.engines.engine import Engine
from variates.engines.mrg32k3a import MRG32k3a
from variates.engines.mt19937 import MT19937
from variates.engines.xoshiro import Xoshiro256PlusPlus

ENGINES: dict[str, type[Engine]] = {
    engine.machine.name: engine for engine in (Xoshiro256PlusPlus, MRG32k3a, MT19937)
}
MACHINES = [engine.machine for engine in ENGINES.values()]
DEFAULT_ENGINE = Xoshiro256PlusPlus.machine.name

for _engine in ENGINES.values():
    jitted.register(_engine)


def engine_named(name: Any) -> type[Engine]:
    """The engine with this name or class name, in either letter case."""
    message = f"engine must be one of {', '.join(map(repr, ENGINES))}, got {name!r}"
    if not isinstance(name, str):
        raise TypeError(message)
    for engine in ENGINES.values():
        if name.lower() in (engine.machine.name, engine.__name__.lower()):
            return engine
    raise ValueError(message)
