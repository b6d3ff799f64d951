"""Control flow of any shape, for compiled kernels: places to jump to, and variables that outlast a jump."""

from collections.abc import Sequence

from numba.core import cgutils

from variates.simd.values import Value, trace

# The odds that LLVM is given for a rare branch. At milder ones, it keeps a loop's vectors in memory for the
# sake of a call in that branch.
RARELY = [1, 100_000]


class Place:
    """A point in the code. Jumps may name it before it is `reached`."""

    def __init__(self) -> None:
        self._block = trace().builder.append_basic_block()

    def reached(self) -> "Place":
        """The code that follows is at this place."""
        trace().builder.branch(self._block)
        trace().builder.position_at_end(self._block)
        return self

    def jump(self) -> None:
        """Code that follows this runs only from the next place on."""
        builder = trace().builder
        builder.branch(self._block)
        builder.position_at_end(builder.append_basic_block())

    def jump_if(self, condition: Value, is_rare: bool = False, is_usual: bool = False) -> None:
        builder = trace().builder
        rest = builder.append_basic_block()
        branch = builder.cbranch(condition.ir, self._block, rest)
        if is_rare or is_usual:
            branch.set_weights(RARELY if is_rare else RARELY[::-1])
        builder.position_at_end(rest)


class Slot:
    """A variable, which is 0 until it is set. LLVM keeps it in a register where it can."""

    def __init__(self, model: Value) -> None:
        builder, self._dtype = trace().builder, model.dtype
        self._space = cgutils.alloca_once(builder, model.ir.type, zfill=False)
        with builder.goto_entry_block():
            builder.store(model.ir.type(None), self._space)

    def get(self) -> Value:
        return Value(trace().builder.load(self._space), self._dtype)

    def set(self, value: Value) -> None:
        trace().builder.store(value.ir, self._space)


def set_all(slots: Sequence[Slot], values: Sequence[Value]) -> None:
    for slot, value in zip(slots, values, strict=True):
        slot.set(value)
