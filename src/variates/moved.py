"""The modules that pickles of release 0.1.0 may name, and that have since moved.

New pickles name only `variates`, so this list need not grow.
"""

import sys
from types import ModuleType
from typing import Any

from variates.engines.core.engine import Engine, Preset
from variates.generator import Generator, Streams, default_rng
from variates.generator.methods.substreams import SubstreamMethods
from variates.interop.errors import MatrixError, OutOfRangeError, ParameterError

_CONTENTS: dict[str, list[Any]] = {
    "variates.engines.engine": [Engine, Preset],
    "variates.generator.generator": [Generator, default_rng],
    "variates.generator.streams": [Streams, SubstreamMethods],
    "variates.jit.errors": [MatrixError, OutOfRangeError, ParameterError],
}

for _name, _contents in _CONTENTS.items():
    sys.modules[_name] = ModuleType(_name)
    vars(sys.modules[_name]).update({x.__name__: x for x in _contents})
