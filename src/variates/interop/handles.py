"""Objects that Python and jitted code share: a direct pointer to a block of words, and what keeps it alive.

A Python object takes part through the attributes `_numba_type_`, and `_link` if it is mutable, or else
`_address` and `_setting`.
"""

from collections.abc import Hashable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.imputils import lower_constant
from numba.core.registry import cpu_target
from numba.extending import (
    NativeValue,
    as_numba_type,
    box,
    lower_cast,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from variates.interop import heap
from variates.interop.locks import SETTING, follow_link
from variates.interop.objects import attribute
from variates.jit.unwinding import on_exception
from variates.numba_internals import check_compiler_parts
from variates.simd.pointers import Pointer
from variates.simd.tracing import Opaque, as_bytes, to_numba
from variates.simd.values import Value, constant, trace, tracing
from variates.sources import DIGEST

_CACHE_LINE_PAIR = 128  # bytes; blocks that share none do not slow each other's threads
# These follow the block of a mutable object, start as zeros and are never copied. See `sharing.claims`.
CLAIM_WORDS = 3


class HandleType(types.Type):
    def __init__(self, handle_class: type["Handle"], variant: Hashable, size: int) -> None:
        self.handle_class, self.variant, self.size = handle_class, variant, size
        # Symbols are named after types, and those of two versions must differ.
        self.digest = DIGEST
        super().__init__(f"{handle_class.public_name}[{variant}]")

    @property
    def key(self) -> tuple[Any, ...]:
        return self.handle_class, self.variant, self.digest

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"{self.name}{self.digest}", ()


@register_model(HandleType)
class HandleModel(models.StructModel):
    def __init__(self, manager: Any, handle: HandleType) -> None:
        members = [
            ("meminfo", heap.MEMINFO),
            ("block", types.CPointer(types.uint64)),
            ("owner", types.pyobject),  # null for a block made in jitted code
            ("setting", types.int64),
        ]
        super().__init__(manager, handle, members)


def _fields(kind: HandleType, builder: ir.IRBuilder, value: ir.Value | None = None) -> Any:
    return cgutils.create_struct_proxy(kind)(cpu_target.target_context, builder, value)


class Handle:
    """Such an object in traced code. A subclass gives it methods and says how it returns to Python."""

    public_name: ClassVar[str]
    numba_class: ClassVar[type[HandleType]] = HandleType
    read_only: ClassVar[frozenset[str]] = frozenset()  # the members that threads may use at once
    is_mutable: ClassVar[bool] = True
    refusals: ClassVar[Mapping[str, str]] = {}  # the errors for names that it lacks and that users may try

    def __init__(self, whole: Opaque) -> None:
        fields = _fields(whole.type, trace().builder, whole.ir)
        self.whole, self.variant = whole, whole.type.variant
        self.block, self.setting = Pointer(fields.block, np.uint64), Value(fields.setting, np.int64)

    @classmethod
    def member(cls, variant: Any, name: str) -> Any:
        """The method or property that jitted code finds under a public name."""
        return getattr(cls, name, None)

    @staticmethod
    def to_python(variant: Any, owner: Any, setting: int) -> Any:
        """The Python object. `owner` is the one the block came from, or else the block as an array."""
        raise NotImplementedError

    @classmethod
    def allocate(cls, variant: Hashable, size: int, setting: Value | int = 0) -> Self:
        """A handle on a new block, which is freed if an exception follows. A size of 0 means `setting`."""
        context, builder = trace()
        kind = cls.numba_class(cls, variant, size)
        fields = _fields(kind, builder)
        fields.setting = to_numba(setting).ir
        if context is not None:
            padded = 8 * ((size or setting) + CLAIM_WORDS) + (_CACHE_LINE_PAIR - 1) & -_CACHE_LINE_PAIR
            meminfo = context.nrt.meminfo_alloc_aligned(builder, to_numba(padded).ir, _CACHE_LINE_PAIR)
            fields.meminfo = meminfo
            fields.block = builder.bitcast(context.nrt.meminfo_data(builder, meminfo), fields.block.type)
            on_exception(lambda: context.nrt.decref(builder, heap.MEMINFO, meminfo))
        handle = cls(Opaque(kind, fields._getvalue(), is_new=True))
        if cls.is_mutable:
            (handle.block + size).store(constant(0, np.uint64).repeat(CLAIM_WORDS))
        return handle

    @classmethod
    def around(cls, variant: Hashable, size: int, setting: Value, counted: Value) -> Self:
        """A handle that takes over a reference to counted memory of the `heap`."""
        kind = cls.numba_class(cls, variant, size)
        fields = _fields(kind, trace().builder)
        fields.meminfo, fields.block, fields.setting = (
            as_bytes(counted).ir,
            heap.contents(counted).ir,
            setting.ir,
        )
        return cls(Opaque(kind, fields._getvalue(), is_new=True))

    @classmethod
    def borrowing(cls, variant: Hashable, size: int, setting: Value, block: Pointer) -> Self:
        """A handle that owns nothing. It must not outlast the block, nor reach Python."""
        kind = cls.numba_class(cls, variant, size)
        fields = _fields(kind, trace().builder)
        fields.block, fields.setting = block.ir, setting.ir
        return cls(Opaque(kind, fields._getvalue(), is_new=True))

    @classmethod
    def sharing(cls, other: "Handle", setting: Value | int) -> Self:
        """A handle of this class on the block of another."""
        kind = cls.numba_class(cls, other.variant, other.whole.type.size)
        fields = _fields(kind, trace().builder, other.whole.ir)
        fields.setting = to_numba(setting).ir
        return cls(Opaque(kind, fields._getvalue(), other.whole.is_new))


def outrank_base_classes(python_class: type) -> None:
    """Have Numba go by `_numba_type_`, even for a subclass of something that it knows."""
    typeof_impl.register(python_class, lambda value, context: value._numba_type_)


def annotate_as(python_class: type, kind: HandleType) -> None:
    """Make this what the class means as the annotation of a jitclass field."""
    as_numba_type.register(python_class, kind)


def _refuse_cast(context: Any, builder: ir.IRBuilder, given: Any, wanted: Any, value: Any) -> None:
    raise TypingError(
        f"a {wanted} was declared, and cannot hold a {given}. Each engine has its own type: declare "
        "`variates.Generator.numba_type(engine)`, or `numba.typeof` of an example of the value."
    )


lower_cast(HandleType, HandleType)(_refuse_cast)

_frozen: list[Any] = []  # compiled code holds their addresses


@lower_constant(HandleType)
def _constant(context: Any, builder: ir.IRBuilder, kind: HandleType, owner: Any) -> ir.Value:
    """A global variable of a jitted function."""
    if kind.handle_class.is_mutable:
        raise TypingError(
            f"pass the {kind.handle_class.public_name} as an argument; a global one could not be locked"
        )
    _frozen.append(owner)
    fields = _fields(kind, builder)
    block, itself = (
        context.add_dynamic_addr(builder, x, info=kind.name) for x in (owner._address, id(owner))
    )
    fields.block, fields.owner = (
        builder.bitcast(block, fields.block.type),
        builder.bitcast(itself, fields.owner.type),
    )
    fields.setting = to_numba(owner._setting).ir
    return fields._getvalue()


@unbox(HandleType)
def _unbox(kind: HandleType, owner: ir.Value, c: Any) -> NativeValue:
    check_compiler_parts()
    python, fields = c.pyapi, _fields(kind, c.builder)
    if kind.handle_class.is_mutable:
        link = attribute(python, owner, "_link")
        fields.setting = python.long_as_longlong(python.tuple_getitem(link, SETTING))
        address, release = follow_link(link, c)
    else:
        fields.setting = python.long_as_longlong(attribute(python, owner, "_setting"))
        address, release = python.long_as_voidptr(attribute(python, owner, "_address")), None
    fields.block, fields.owner = c.builder.bitcast(address, fields.block.type), owner
    fields.meminfo = python.nrt_meminfo_new_from_pyobject(address, owner)
    return NativeValue(fields._getvalue(), is_error=c.pyapi.c_api_error(), cleanup=release)


@box(HandleType)
def _box(kind: HandleType, value: ir.Value, c: Any) -> ir.Value:
    fields = _fields(kind, c.builder, value)
    owner = cgutils.alloca_once_value(c.builder, fields.owner)
    with c.builder.if_else(cgutils.is_null(c.builder, fields.owner)) as (made_here, came_from_python):
        with made_here:
            with tracing(c.context, c.builder):
                size = kind.size or Value(fields.setting, np.int64)
                block = heap.as_array(Pointer(fields.meminfo, np.uint8).address(), size)
            c.builder.store(c.box(block.type, block.ir), owner)
        with came_from_python:
            c.pyapi.incref(fields.owner)
            c.context.nrt.decref(c.builder, kind, value)
    to_python, variant = (
        c.pyapi.unserialize(c.pyapi.serialize_object(x)) for x in (kind.handle_class.to_python, kind.variant)
    )
    arguments = [variant, c.builder.load(owner), c.pyapi.long_from_longlong(fields.setting)]
    result = c.pyapi.call_function_objargs(to_python, arguments)
    for reference in (to_python, *arguments):
        c.pyapi.decref(reference)
    return result
