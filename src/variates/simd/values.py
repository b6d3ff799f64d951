"""Traced numbers: arithmetic on a `Value` emits LLVM IR for one lane or for a vector of lanes.

A Python number takes the dtype of the `Value` beside it, so a uint64 never turns signed or float.
Two values must agree in dtype. A scalar beside a vector is repeated across the lanes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numpy.typing import DTypeLike

BOOL = np.dtype(bool)
INDEX = ir.IntType(32)


class Trace(NamedTuple):
    """Where instructions go. `context` is None in the dry run that only finds result types."""

    context: Any
    builder: ir.IRBuilder


ACTIVE_TRACE: ContextVar[Trace] = ContextVar("trace")


@contextmanager
def tracing(context: Any, builder: ir.IRBuilder) -> Iterator[None]:
    token = ACTIVE_TRACE.set(Trace(context, builder))
    try:
        yield
    finally:
        ACTIVE_TRACE.reset(token)


def trace() -> Trace:
    return ACTIVE_TRACE.get()


def is_tracing() -> bool:
    return ACTIVE_TRACE.get(None) is not None


def ir_type(dtype: np.dtype, lanes: int = 1) -> ir.Type:
    if dtype.kind == "f":
        element = ir.DoubleType() if dtype.itemsize == 8 else ir.FloatType()
    else:
        element = ir.IntType(1 if dtype == BOOL else 8 * dtype.itemsize)
    return element if lanes == 1 else ir.VectorType(element, lanes)


class _NoFlags(ir.instructions.FastMathFlags):
    def add(self, name: str) -> None:
        pass


def _strict(instruction: ir.Instruction) -> ir.Instruction:
    """Keep a caller's `fastmath` off an instruction. Numba flags each call, and what has no flag yet."""
    if isinstance(instruction, ir.CallInstr):
        instruction.fastmath = _NoFlags()
    else:
        instruction.flags.append("")
    return instruction


def _arithmetic(unsigned: str, signed: str, floating: str = "") -> tuple[Callable[..., Any], ...]:
    instructions = {"b": unsigned, "u": unsigned, "i": signed, "f": floating}

    def forward(left: Any, right: Any) -> "Value":
        a, b = agree(left, right)
        if not instructions[a.dtype.kind]:
            raise TypeError(f"{unsigned or floating} is not defined for {a.dtype}")
        return Value(_strict(getattr(trace().builder, instructions[a.dtype.kind])(a.ir, b.ir)), a.dtype)

    return forward, lambda right, left: forward(left, right)


def _comparison(symbol: str) -> Callable[..., Any]:
    def compare(left: Any, right: Any) -> "Value":
        a, b = agree(left, right)
        builder = trace().builder
        floating = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        emit = {"f": floating, "i": builder.icmp_signed}.get(a.dtype.kind, builder.icmp_unsigned)
        return Value(_strict(emit(symbol, a.ir, b.ir)), BOOL)

    return compare


class Value:
    """A number, or a vector of numbers, that will exist when the compiled code runs."""

    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators

    def __init__(self, value: ir.Value, dtype: DTypeLike) -> None:
        self.ir = value
        self.dtype = np.dtype(dtype)
        self.lanes: int = value.type.count if isinstance(value.type, ir.VectorType) else 1

    __add__, __radd__ = _arithmetic("add", "add", "fadd")
    __sub__, __rsub__ = _arithmetic("sub", "sub", "fsub")
    __mul__, __rmul__ = _arithmetic("mul", "mul", "fmul")
    __truediv__, __rtruediv__ = _arithmetic("", "", "fdiv")
    __mod__, __rmod__ = _arithmetic("urem", "")
    quotient = _arithmetic("udiv", "sdiv")[0]  # rounded toward 0, unlike Python's `//`
    __and__, __rand__ = _arithmetic("and_", "and_")
    __or__, __ror__ = _arithmetic("or_", "or_")
    __xor__, __rxor__ = _arithmetic("xor", "xor")
    __lshift__, __rlshift__ = _arithmetic("shl", "shl")
    __rshift__, __rrshift__ = _arithmetic("lshr", "ashr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__ = _comparison("==")
    __ne__ = _comparison("!=")

    def __repr__(self) -> str:
        return f"a {self.dtype}" if self.dtype.kind != "i" else f"an {self.dtype}"

    def __bool__(self) -> bool:
        raise TypeError("lanewise code cannot branch on a value: use where() or patch_each()")

    def __invert__(self) -> "Value":
        return self ^ -1

    def __neg__(self) -> "Value":
        return -0.0 - self if self.dtype.kind == "f" else 0 - self

    def __abs__(self) -> "Value":
        return llvm_intrinsic("fabs", self)

    def view(self, dtype: DTypeLike) -> "Value":
        """The same bits as another dtype. A vector's lane count follows the change of width."""
        lanes = self.lanes * self.dtype.itemsize // np.dtype(dtype).itemsize
        return Value(trace().builder.bitcast(self.ir, ir_type(np.dtype(dtype), lanes)), dtype)

    def astype(self, dtype: DTypeLike) -> "Value":
        """Convert as C does: integers wrap, floats round to nearest, and truncate to integers."""
        old, new = self.dtype, np.dtype(dtype)
        target = ir_type(new, self.lanes)
        if target == self.ir.type:
            return Value(self.ir, new)
        if new == BOOL:
            return self != 0
        narrows = new.itemsize < old.itemsize
        if old.kind == "f" and new.kind == "f":
            name = "fptrunc" if narrows else "fpext"
        elif old.kind == "f":
            name = "fptosi" if new.kind == "i" else "fptoui"
        elif new.kind == "f":
            name = "sitofp" if old.kind == "i" else "uitofp"
        else:
            name = "trunc" if narrows else "sext" if old.kind == "i" else "zext"
        return Value(getattr(trace().builder, name)(self.ir, target), new)

    def lane(self, index: "int | Value") -> "Value":
        if self.lanes == 1:
            return self
        position = index.ir if isinstance(index, Value) else INDEX(index)
        return Value(trace().builder.extract_element(self.ir, position), self.dtype)

    def repeat(self, lanes: int) -> "Value":
        """This scalar in every one of `lanes` lanes."""
        if self.lanes == lanes:
            return self
        if self.lanes != 1:
            raise TypeError(f"cannot combine {self.lanes} lanes with {lanes}")
        vector = ir_type(self.dtype, lanes)
        first = Value(trace().builder.insert_element(vector(ir.Undefined), self.ir, INDEX(0)), self.dtype)
        return shuffle(first, first, [0] * lanes)


def constant(number: Any, dtype: DTypeLike) -> Value:
    dtype = np.dtype(dtype)
    if dtype.kind != "f" and isinstance(number, float):
        raise TypeError(f"cannot combine {number} with {dtype}")
    return Value(ir_type(dtype)(float(number) if dtype.kind == "f" else int(number)), dtype)


def agree(*operands: Any, lanes: int = 1, dtype: np.dtype | None = None) -> list[Value]:
    """The operands as values of one dtype and one lane count. Plain numbers alone become float64."""
    values = [x for x in operands if isinstance(x, Value)]
    if dtype is None:
        dtype = values[0].dtype if values else np.dtype(np.float64)
    if any(x.dtype != dtype for x in values):
        raise TypeError(f"cannot combine {[x.dtype.name for x in values]}: use astype()")
    lanes = max([lanes] + [x.lanes for x in values])
    return [(x if isinstance(x, Value) else constant(x, dtype)).repeat(lanes) for x in operands]


def shuffle(first: Value, second: Value, lanes: Sequence[int]) -> Value:
    """The chosen lanes of two vectors laid end to end."""
    mask = ir.Constant(ir.VectorType(INDEX, len(lanes)), list(lanes))
    return Value(trace().builder.shuffle_vector(first.ir, second.ir, mask), first.dtype)


def llvm_intrinsic(name: str, *operands: Any) -> Value:
    """Call an LLVM intrinsic whose operands and result share one type."""
    values = agree(*operands)
    first, builder = values[0], trace().builder
    prefix = f"v{first.lanes}" if first.lanes > 1 else ""
    symbol = f"llvm.{name}.{prefix}{'f' if first.dtype.kind == 'f' else 'i'}{8 * first.dtype.itemsize}"
    function = builder.module.globals.get(symbol) or ir.Function(
        builder.module, ir.FunctionType(first.ir.type, [first.ir.type] * len(values)), symbol
    )
    return Value(_strict(builder.call(function, [x.ir for x in values])), first.dtype)


def unassumed(x: Value) -> Value:
    """A caller's number, without the promise that `fastmath` makes of it: that it is finite.

    LLVM would drop our checks on the strength of that promise. Its `freeze` ends it, and costs nothing.
    """
    builder = trace().builder
    frozen = ir.Instruction(builder.block, x.ir.type, "freeze", [x.ir])
    builder._insert(frozen)
    return Value(frozen, x.dtype)
