"""Which compiled function a step of a user's function calls, and with what."""

import inspect
from typing import Any, NamedTuple

from numba import types
from numba.core import ir

from variates.parallel.sharing.functions import Function, Step

Path = tuple[int, ...]  # positions in nested tuples
_OPERANDS = {"binop": ("lhs", "rhs"), "inplace_binop": ("lhs", "rhs"), "unary": ("value",)}
_OPERANDS |= {"getitem": ("value", "index"), "static_getitem": ("value", "index_var")}


class Call(NamedTuple):
    """`dispatcher` and `compiled` are None for a recursive call, and for a call by a function's address."""

    dispatcher: Any
    compiled: Any
    positional: list[ir.Var | None]
    named: dict[str, ir.Var]
    starred: ir.Var | None = None

    def variables(self) -> list[ir.Var]:
        return [x for x in (*self.positional, *self.named.values(), self.starred) if x is not None]

    def argument(self, position: int, path: Path) -> tuple[ir.Var | None, Path]:
        """Where the caller has what the callee finds along a path from one of its parameters."""
        parameter = [*inspect.signature(self.dispatcher.py_func).parameters.values()][position]
        if parameter.kind is parameter.VAR_POSITIONAL and path:
            position, path = position + path[0], path[1:]
        if position < len(self.positional):
            return self.positional[position], path
        if parameter.name in self.named:
            return self.named[parameter.name], path
        return self.starred, (position - len(self.positional), *path)


def _overload(kind: types.Function, signature: Any) -> tuple[Any, Any] | None:
    """The dispatcher and the result that `@overload` made for a call, if it was typed by one."""
    try:
        entry_point = kind.get_impl_key(signature)
    except KeyError:
        return None
    for template in kind.templates:
        for dispatcher, _ in template._impl_cache.values() if hasattr(template, "_overload_func") else ():
            for compiled in dispatcher.overloads.values() if dispatcher else ():
                if compiled.entry_point is entry_point:
                    return dispatcher, compiled
    return None


def _resolve(typing: Any, callee: Any, kinds: tuple[types.Type, ...]) -> tuple[Any, Any] | None:
    """As `_overload`, for a dispatcher or a function that Numba has already typed for such arguments."""
    kind = typing.resolve_value_type(callee)
    if isinstance(kind, types.Dispatcher):
        return callee, callee.overloads.get(kinds)
    return _overload(kind, kind.get_call_type(typing, kinds, {}))


def _called(function: Function, call: ir.Expr) -> Call | None:
    kind, signature = function.types[call.func.name], function.state.calltypes[call]
    typing, first, found = function.state.typingctx, [], None
    match kind:
        case types.Dispatcher():
            found = _resolve(typing, kind.dispatcher, signature.args)
        case types.Function():
            found = _overload(kind, signature)
        case types.ClassType():
            method, first = kind.jit_methods["__init__"], [None]
            found = _resolve(typing, method, (kind.instance_type, *signature.args))
        case types.BoundFunction(template=template) if hasattr(template, "_overload_func"):
            found, first = (
                _resolve(typing, template._overload_func, (kind.this, *signature.args)),
                [call.func],
            )
        case types.BoundFunction(this=types.ClassInstanceType() as instance, typing_key=(_, name)):
            if name in instance.jit_static_methods:
                found = _resolve(typing, instance.jit_static_methods[name], signature.args)
            else:
                found = _resolve(typing, instance.jit_methods[name], (instance, *signature.args))
                first = [call.func]
        case types.FunctionType() | types.RecursiveCall():
            found = None, None
    return Call(*found, [*first, *call.args], dict(call.kws), call.vararg) if found else None


def _attribute(function: Function, owner: ir.Var, name: str) -> Call | None:
    typing, kind = function.state.typingctx, function.types[owner.name]
    if isinstance(kind, types.ClassInstanceType) and name in kind.jit_props:
        getter = kind.jit_props[name]["get"]
        return Call(getter, getter.overloads.get((kind,)), [owner], {})
    template: Any = (typing.find_matching_getattr_template(kind, name) or {}).get("template")
    if not hasattr(template, "_overload_func") or template.is_method:
        return None
    found = _resolve(typing, template._overload_func, (kind,))
    return Call(*found, [owner], {}) if found else None


def call_in(function: Function, step: Step) -> Call | None:
    """None for a step that runs no jitted function, but only what is built into Numba or into our types."""
    if step.operation == "call":
        return _called(function, step.value)
    if step.operation == "getattr":
        return _attribute(function, step.value.value, step.value.attr)
    if step.operation in _OPERANDS and function.state.calltypes.get(step.value):
        operands = [getattr(step.value, name) for name in _OPERANDS[step.operation]]
        owner, signature = function.types[operands[0].name], function.state.calltypes[step.value]
        if isinstance(owner, types.ClassInstanceType) and step.operation.endswith("getitem"):
            method = owner.jit_methods.get("__getitem__")
            found = method and (method, method.overloads.get(signature.args))
        else:
            found = _overload(function.state.typingctx.resolve_value_type(step.value.fn), signature)
        return Call(*found, operands, {}) if found else None
    return None
