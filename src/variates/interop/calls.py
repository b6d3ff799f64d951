"""Let users' jitted code call traced functions and methods, with keywords and defaults as in Python.

Arguments arrive as what they stand for: None, a dtype, a str, a `Text`, a `Value`, an `Array`, a `Handle`
or a tuple of these. A TypeError or ValueError raised while tracing becomes a typing error.
"""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import NativeValue, lower_builtin, lower_getattr_generic, models, register_model, unbox
from numba.np.numpy_support import as_dtype

from variates.interop.arrays import Array
from variates.interop.handles import Handle, HandleType
from variates.interop.lists import list_as_array
from variates.jit.routines import routine
from variates.jit.unwinding import as_one_call
from variates.jit.user_code import mark
from variates.numba_internals import check_compiler_parts
from variates.simd.tracing import Opaque, dry_run, from_numba, to_numba
from variates.simd.values import Value, trace, tracing, unassumed

_OPTIONAL = types.Number, types.Boolean, types.Array, types.UniTuple


@routine(left=types.unicode_type, right=types.unicode_type)
def _same_text(left: str, right: str) -> bool:
    return left == right


class Text(Opaque):
    """A string that is known only when the code runs."""

    def equals(self, text: str) -> Value:
        return _same_text(self, global_constant(text))


def _unassumed_array(array: Array) -> Array:
    """As `unassumed`, for floats that the caller may just have stored."""
    if array.dtype.kind == "f":
        array.data.forget_contents()
    return array


def _argument(kind: types.Type, value: ir.Value) -> Any:
    whole = Opaque(kind, value)
    match kind:
        case types.Omitted():
            return kind.value
        case types.NoneType():
            return None
        case types.StringLiteral():
            return kind.literal_value
        case types.UnicodeType():
            return Text(kind, value)
        case types.DTypeSpec():
            return as_dtype(kind.dtype)
        case types.Function(typing_key=builtin) if builtin in (bool, int, float):
            return builtin
        case types.Array():
            return _unassumed_array(Array.of(whole))
        case types.List() | types.ListType() if kind.is_precise():
            return _unassumed_array(list_as_array(whole))
        case HandleType():
            return kind.handle_class(whole)
        case types.BaseTuple():
            items = [_argument(k, trace().builder.extract_value(value, i)) for i, k in enumerate(kind)]
            return kind.instance_class(*items) if isinstance(kind, types.BaseNamedTuple) else tuple(items)
        case types.Dispatcher():
            return kind.dispatcher
        case types.Float():
            return unassumed(from_numba(kind, value))
        case types.Integer() | types.Boolean():
            return from_numba(kind, value)
    return whole


def global_constant(value: Any) -> Any:
    """An array or a shared object, frozen into the code as Numba freezes a global."""
    context, builder = trace()
    kind = cpu_target.typing_context.resolve_value_type(value)
    if context is None:
        return _argument(kind, cpu_target.target_context.get_constant_undef(kind))
    return _argument(kind, context.get_constant_generic(builder, kind, value))


def _is_variadic(function: Callable[..., Any]) -> bool:
    """Whether it takes `*args`, which must then be its only parameter."""
    return any(p.kind is p.VAR_POSITIONAL for p in inspect.signature(function).parameters.values())


def _result(function: Callable[..., Any], kinds: Iterable[types.Type], values: Iterable[ir.Value]) -> Opaque:
    """Run the function, and hand the caller a reference of its own to the result."""
    names, arguments = inspect.signature(function).parameters, map(_argument, kinds, values)
    result = (
        function(*arguments)
        if _is_variadic(function)
        else function(**dict(zip(names, arguments, strict=True)))
    )
    result = result.whole if isinstance(result, Array | Handle) else to_numba(result)
    context, builder = trace()
    if context is not None and not result.is_new:
        context.nrt.incref(builder, result.type, result.ir)
    return result


def _signature(function: Callable[..., Any], args: Any, keywords: dict[str, types.Type]) -> Any:
    check_compiler_parts()
    declared = inspect.signature(function)
    parameters = declared.parameters.values()
    try:
        given = declared.bind(*args, **keywords).arguments
        named = (given.get(p.name, types.Omitted(p.default)) for p in parameters)
        kinds = [*map(_plain, args if _is_variadic(function) else named)]
        returns = dry_run(kinds, lambda values: _result(function, kinds, values)).type
    except (TypeError, ValueError) as error:
        raise TypingError(f"{function.__name__}(): {error}") from None
    if _is_variadic(function):
        return signature(returns, *kinds)
    # Numba cannot fold keyword-only arguments; `bind` has already enforced them.
    foldable = declared.replace(parameters=[p.replace(kind=p.POSITIONAL_OR_KEYWORD) for p in parameters])
    return signature(returns, *kinds).replace(pysig=foldable)


def _plain(kind: types.Type) -> types.Type:
    """Only strings need to be known while compiling. Numba raises if an optional value turns out None."""
    if isinstance(kind, types.Optional) and isinstance(kind.type, _OPTIONAL):
        kind = kind.type
    return kind if isinstance(kind, types.StringLiteral | types.Omitted) else types.unliteral(kind)


def result_type(function: Callable[..., Any], *kinds: types.Type) -> types.Type:
    return _signature(function, kinds, {}).return_type


def emit_call(
    context: Any,
    builder: ir.IRBuilder,
    function: Callable[..., Any],
    kinds: Any,
    args: Any,
    returns: Any = None,
) -> ir.Value:
    returns = result_type(function, *kinds) if returns is None else returns
    mark(builder.module)
    with tracing(context, builder):
        return as_one_call(lambda values: _result(function, kinds, values).ir, returns, kinds, args)


def _lowering(function: Callable[..., Any]) -> Callable[..., ir.Value]:
    return lambda context, builder, sig, args: emit_call(
        context, builder, function, sig.args, args, sig.return_type
    )


def function_type(key: Any, function: Callable[..., Any], draws_from: str = "") -> types.Function:
    """The type of a callable that means a traced function in jitted code.

    `draws_from` names its first parameter, if that is a generator which threads must not share.
    """

    class Template(AbstractTemplate):
        prefer_literal = True

        def generic(self, args: Any, keywords: dict[str, types.Type]) -> Any:
            return _signature(function, args, keywords)

    Template.key, Template.draws_from = staticmethod(key), draws_from
    lower_builtin(key, types.VarArg(types.Any))(_lowering(function))
    return types.Function(Template)


class _PassableFunction(types.Function):
    """One that Python may also pass as an argument. Its type says all that there is to know of it."""


register_model(_PassableFunction)(models.OpaqueModel)
unbox(_PassableFunction)(lambda kind, function, c: NativeValue(c.context.get_dummy_value()))


def late_function_type(function: Callable[..., Any], draws_from: str) -> types.Function:
    """As `function_type`, for one that is made while its caller is being compiled."""
    kind = _PassableFunction(function_type(function, function, draws_from).templates)
    cpu_target.target_context.refresh()
    return kind


def stand_in(public: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make the decorated traced function what a function or class means in jitted code."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        function.__name__ = public.__name__
        infer_global(public, function_type(public, function))
        return function

    return register


@cache
def _method_template(method: Callable[..., Any]) -> type:
    class Template(AbstractTemplate):
        key = method.__qualname__
        prefer_literal = True

        def generic(self, args: Any, keywords: dict[str, types.Type]) -> Any:
            return _signature(method, (self.this, *args), keywords).as_method()

    lower_builtin(Template.key, HandleType, types.VarArg(types.Any))(_lowering(method))
    cpu_target.target_context.refresh()
    return Template


def _is_only_asking() -> bool:
    """Whether the look-up comes from `hasattr`, or from `getattr`, which may have a default."""
    frame, homes = inspect.currentframe(), ("numba.cpython.builtins", "numba.cpython.old_builtins")
    while frame and frame.f_globals.get("__name__") not in homes:
        frame = frame.f_back
    return frame is not None


@infer_getattr
class _Attributes(AttributeTemplate):
    """The public methods and properties of a handle's class."""

    key = HandleType

    def generic_resolve(self, kind: HandleType, name: str) -> types.Type | None:
        if name in kind.handle_class.refusals and not _is_only_asking():
            raise TypingError(kind.handle_class.refusals[name])
        member = (
            None
            if name.startswith("_") or hasattr(Handle, name)
            else kind.handle_class.member(kind.variant, name)
        )
        if isinstance(member, property) and member.fget:
            return result_type(member.fget, kind)
        return types.BoundFunction(_method_template(member), kind) if inspect.isfunction(member) else None


@lower_getattr_generic(HandleType)
def _lower_property(
    context: Any, builder: ir.IRBuilder, kind: HandleType, value: ir.Value, name: str
) -> ir.Value:
    return emit_call(context, builder, kind.handle_class.member(kind.variant, name).fget, [kind], [value])
