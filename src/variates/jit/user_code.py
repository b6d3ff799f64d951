"""Recognising users' compiled functions that hold code of ours, and keeping stale ones out of Numba's cache.

Our draws are inlined into their callers, and Numba's cache watches only the caller's own file. So each caller
gets a symbol that names our version. The symbol is linked into all that call it in turn, and saved with them.
"""

import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba.core.caching import IndexDataCacheFile

from variates.sources import DIGEST

_MARK = f"variates_build_{DIGEST}"
GLOBAL_DRAWS = f"variates_draws_{DIGEST}"  # a second mark, for code that uses `variates.random`
# Release 0.1.0 left no mark. Its traces are the symbols of its routines, and its modules' names in pickles.
_ANY_VERSION = re.compile(rb"variates_build_[0-9a-f]{16}|_ZN08NumbaEnv8variates|\x8c.variates\.", re.DOTALL)


def mark(module: ir.Module, name: str = _MARK) -> None:
    if name not in module.globals:
        variable = ir.GlobalVariable(module, ir.IntType(8), name)
        variable.linkage, variable.initializer = "common", ir.IntType(8)(0)


def is_marked(library: Any, name: str = _MARK) -> bool:
    """Whether a compiled function calls ours, however indirectly, and be it new or from a cache."""
    return any(variable.name == name for variable in library._get_module_for_linking().global_variables)


def _is_stale(path: str) -> bool:
    """This reads bytes, since another version's pickles may name modules that no longer exist."""
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False  # Numba has its own ways with a missing file
    return DIGEST.encode() not in content and _ANY_VERSION.search(content) is not None


def _unless_stale(load: Callable[..., Any], path_of: Callable[..., str], nothing: Callable[[], Any]) -> Any:
    @wraps(load)
    def load_if_current(*arguments: Any) -> Any:
        return nothing() if _is_stale(path_of(*arguments)) else load(*arguments)

    return load_if_current


# Finding nothing, Numba compiles the function again and overwrites the files.
IndexDataCacheFile._load_index = _unless_stale(
    IndexDataCacheFile._load_index, lambda files: files._index_path, dict
)
IndexDataCacheFile._load_data = _unless_stale(
    IndexDataCacheFile._load_data, IndexDataCacheFile._data_path, lambda: None
)
