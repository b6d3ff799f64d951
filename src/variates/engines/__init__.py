"""The engines, by the names that `engine=` takes.

The three main ones are the files here: `xoshiro`, `mrg32k3a` and `mt19937`. `from_numpy` and `for_study`
hold the others, `core` what all share, and `children` the states of spawned generators.
"""

from typing import Any

from variates.engines import registry
from variates.engines.core import jitted
from variates.engines.core.engine import Engine, Preset
from variates.engines.core.numpy_link import SeedOfPreset

CLASSES = {
    x.machine.name: x for x in vars(registry).values() if isinstance(x, type) and issubclass(x, Engine)
}
MACHINES = [engine.machine for engine in CLASSES.values()]
ENGINES: dict[str, Preset] = {name: x for engine in CLASSES.values() for name, x in engine._presets().items()}
DEFAULT_ENGINE = next(iter(ENGINES))

Preset.__module__ = SeedOfPreset.__module__ = __name__  # for pickles
for _engine in CLASSES.values():
    jitted.register(_engine)


def engine_name(name: Any) -> str:
    """The key of `ENGINES` that a caller means by a name or a class name, in either letter case."""
    message = f"engine must be one of {', '.join(map(repr, ENGINES))}, got {name!r}"
    if not isinstance(name, str):
        raise TypeError(message)
    for key, preset in ENGINES.items():
        if name.lower().replace("_", "-") in (
            key,
            key if preset.parameters else preset.engine.__name__.lower(),
        ):
            return key
    raise ValueError(message)


def engine_named(name: Any) -> Preset:
    return ENGINES[engine_name(name)]
