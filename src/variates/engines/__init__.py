"""The engines. To add one, write its file and list its class here."""

from variates.engines.engine import Engine
from variates.engines.mrg32k3a import MRG32k3a
from variates.engines.mt19937 import MT19937
from variates.engines.xoshiro import Xoshiro256PlusPlus

ENGINES: dict[str, type[Engine]] = {
    engine.machine.name: engine for engine in (Xoshiro256PlusPlus, MRG32k3a, MT19937)
}
DEFAULT_ENGINE = Xoshiro256PlusPlus.machine.name
