"""What kernels need to know of users' jitted functions, and of the objects that they carry along."""

import pickle
import re
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.serialize import dumps
from numba.np.numpy_support import as_dtype
from numba.np.ufunc.dufunc import DUFunc

from variates.jit.user_code import GLOBAL_DRAWS, is_marked
from variates.simd.tracing import dry_run, to_numba

# With any of these, the compiled function may give other values than its source.
_CHANGING_VALUES = {"fastmath": False, "error_model": "python", "parallel": False, "forceobj": False}


def is_jitted(function: Any) -> bool:
    return isinstance(function, CPUDispatcher | DUFunc)


def python_function(jitted: Any) -> Any:
    return getattr(jitted, "py_func", None) or jitted._dispatcher.py_func


def why_unlike_its_source(jitted: Any) -> str:
    """Empty if the function means just what its Python source does."""
    if isinstance(jitted, DUFunc):
        return "it is a ufunc"
    if not jitted._can_compile or jitted.locals:
        return "it declares its types"
    options = jitted.targetoptions
    changed = [name for name, usual in _CHANGING_VALUES.items() if options.get(name, usual) != usual]
    return f"it sets {changed[0]}" if changed else ""


def _dtypes(kind: types.Type) -> Any:
    if isinstance(kind, types.BaseTuple):
        items = [*map(_dtypes, kind)]
        return kind.instance_class(*items) if isinstance(kind, types.BaseNamedTuple) else tuple(items)
    if isinstance(kind, types.Integer | types.Float | types.Boolean):
        return as_dtype(types.unliteral(kind))
    if kind != types.none:
        raise TypeError(f"it returns {kind}, and not numbers")
    return None


def result_dtypes(jitted: Any, make_arguments: Callable[[], tuple[Any, ...]]) -> Any:
    """A dtype, None or nested tuples of them, for the arguments that a traced function makes."""
    kinds, typing = dry_run([], lambda _: to_numba(make_arguments())).type, cpu_target.typing_context
    typing.refresh()
    try:
        signature = typing.resolve_function_type(typing.resolve_value_type(jitted), tuple(kinds), {})
    except NumbaError as error:
        raise TypeError(f"Numba cannot compile it: {error}") from None
    if signature is None:
        raise TypeError(f"it has no signature for ({', '.join(map(str, kinds))})")
    return _dtypes(signature.return_type)


def draws_from_global_generator(jitted: Any) -> bool:
    """Whether its compiled code uses `np.random`, `random` or `variates.random`, however indirectly."""
    libraries = [result.library for result in getattr(jitted, "_dispatcher", jitted).overloads.values()]
    names = (x.name for library in libraries for x in library._get_module_for_linking().functions)
    return any(is_marked(library, GLOBAL_DRAWS) for library in libraries) or any(
        re.fullmatch(r"numba_get_\w+_random_state", name) for name in names
    )


def pickled(anything: Any) -> bytes:
    """With classes and functions by name where they have one, and else by value."""
    try:
        return pickle.dumps(anything)
    except (pickle.PicklingError, AttributeError, TypeError):
        return dumps(anything)


pickled_by_value = dumps
