"""What parallel loops need from the global generator, which lies in a higher layer."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from numba.core.registry import cpu_target

from variates.jit.user_code import GLOBAL_DRAWS, is_marked, mark
from variates.simd.pointers import Pointer
from variates.simd.values import Value, trace


class Streams(Protocol):
    """All of it is traced code."""

    def current_block(self) -> Pointer:
        """The one that this thread draws from."""

    def in_loop(self) -> AbstractContextManager[Pointer]:
        """Around a whole loop, on the thread that starts it. It gives words that the tasks share."""

    def in_task(self, loop: Pointer) -> AbstractContextManager[Pointer]:
        """Around one thread's share of that loop. It gives the block that is current meanwhile."""

    def begin_iteration(self, block: Pointer, indices: Sequence[Value]) -> None:
        """Before the first draw of an iteration, which has an index for each of the loop's dimensions."""


_served: list[Streams] = []
serve = _served.append


def streams() -> Streams:
    return _served[0]


def mark_as_drawing() -> None:
    module = trace().builder.module
    mark(module)
    mark(module, GLOBAL_DRAWS)


def does_any_code_draw() -> bool:
    """Of all that this process has compiled or loaded."""
    return cpu_target.target_context.codegen()._engine.is_symbol_defined(GLOBAL_DRAWS)


def draws(library: Any) -> bool:
    return does_any_code_draw() and is_marked(library, GLOBAL_DRAWS)
