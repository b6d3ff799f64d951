"""`len`, indexing and iteration in jitted code, for a handle whose class has `length` and `item`."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, impl_ret_borrowed, iternext_impl
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from variates.interop.calls import emit_call, result_type
from variates.interop.handles import HandleModel, HandleType


class SequenceType(HandleType, types.IterableType):
    @property
    def iterator_type(self) -> "_IteratorType":
        return _IteratorType(self)


class _IteratorType(types.SimpleIteratorType):
    def __init__(self, sequence: SequenceType) -> None:
        self.sequence = sequence
        super().__init__(f"iterator({sequence.mangling_args[0]})", result_type(_item, sequence, types.int64))


register_model(SequenceType)(HandleModel)


@register_model(_IteratorType)
class _IteratorModel(models.StructModel):
    def __init__(self, manager: Any, kind: _IteratorType) -> None:
        super().__init__(
            manager, kind, [("sequence", kind.sequence), ("index", types.EphemeralPointer(types.int64))]
        )


def _length(sequence: Any) -> Any:
    return sequence.length()


def _item(sequence: Any, index: Any) -> Any:
    return sequence.item(index)


def _define(builtin: Any, function: Any, *others: Any) -> None:
    class Template(AbstractTemplate):
        key = staticmethod(builtin)

        def generic(self, args: Any, keywords: Any) -> Any:
            if not isinstance(args[0], SequenceType):
                return None
            kinds = [*map(types.unliteral, args)]
            return signature(result_type(function, *kinds), *kinds)

    infer_global(builtin)(Template)
    lower_builtin(builtin, SequenceType, *others)(
        lambda context, builder, sig, args: emit_call(context, builder, function, sig.args, args)
    )


_define(len, _length)
_define(operator.getitem, _item, types.Integer)


@lower_builtin("getiter", SequenceType)
def _iterate(context: Any, builder: ir.IRBuilder, sig: Any, args: list[ir.Value]) -> ir.Value:
    iterator = context.make_helper(builder, sig.return_type)
    iterator.sequence = args[0]
    iterator.index = cgutils.alloca_once_value(builder, context.get_constant(types.int64, 0))
    return impl_ret_borrowed(context, builder, sig.return_type, iterator._getvalue())


@lower_builtin("iternext", _IteratorType)
@iternext_impl(RefType.NEW)
def _next(context: Any, builder: ir.IRBuilder, sig: Any, args: list[ir.Value], result: Any) -> None:
    kind, iterator = sig.args[0].sequence, context.make_helper(builder, sig.args[0], args[0])
    index = builder.load(iterator.index)
    has_more = builder.icmp_signed(
        "<", index, emit_call(context, builder, _length, [kind], [iterator.sequence])
    )
    result.set_valid(has_more)
    with builder.if_then(has_more):
        result.yield_(emit_call(context, builder, _item, [kind, types.int64], [iterator.sequence, index]))
        builder.store(builder.add(index, index.type(1)), iterator.index)
