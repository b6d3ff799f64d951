"""Python's expressions. Each method is named after the class of the node that it translates."""

import ast
import enum
import inspect
from collections.abc import Sequence
from functools import reduce
from types import FunctionType
from typing import Any, NoReturn

from variates.kernels.failures import Failure
from variates.kernels.program import INTEGER, Listed, Operand, Variable
from variates.kernels.translation.draws import RecordingFrontEnd
from variates.kernels.translation.frames import Frame
from variates.kernels.translation.functions import ARRAY_METHODS
from variates.kernels.translation.inputs import Inputs
from variates.kernels.translation.objects import (
    ArrayView,
    BoundMethod,
    InnerFunction,
    Iterated,
    MaybeSet,
    PathGenerator,
    SamplerView,
    Unusable,
    described,
    is_number,
)
from variates.samplers.sampler import WIDTH

SYMBOLS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.Pow: "**", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.LShift: "<<", ast.RShift: ">>"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.UAdd: "+", ast.USub: "-", ast.Invert: "~"},
}
_LOOP = "Write a `for` loop, with a local array such as `np.zeros(4)` if you need the items."
_GLOBAL = "Paths share nothing that they can change. Return the value, or write it to a row of `each`."
_NOT_SUPPORTED: dict[type, tuple[str, str]] = {
    **dict.fromkeys((ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp), ("a comprehension", _LOOP)),
    **dict.fromkeys(
        (ast.Dict, ast.Set), ("a dict or a set", "Use a tuple, or a local array: `np.zeros(4)`.")
    ),
    **dict.fromkeys((ast.Yield, ast.YieldFrom), ("`yield`", "Write the values to a row of `each`.")),
    **dict.fromkeys((ast.Try, ast.TryStar), ("`try`", "Test the condition beforehand with `if`.")),
    **dict.fromkeys((ast.Import, ast.ImportFrom), ("`import`", "Import at the top of the file.")),
    ast.Global: ("`global`", _GLOBAL),
    ast.Nonlocal: ("`nonlocal`", _GLOBAL),
    ast.Match: ("`match`", "Use `if` and `elif`."),
    ast.MatMult: ("`@`", "Write a loop over the items."),
    ast.JoinedStr: ("an f-string, other than in `raise`", "Return the numbers, and format them outside."),
    ast.With: ("`with`", "Put it around the call of the kernel."),
    ast.Delete: ("`del`", "Leave it out."),
    ast.Starred: ("`*` here", "Name each item."),
}


class Expressions(Inputs):
    frame: Frame

    def call(self, callee: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        raise NotImplementedError

    def unsupported(self, node: ast.AST) -> NoReturn:
        what, advice = _NOT_SUPPORTED.get(type(node), ("this kind of code", "Move it out of the kernel."))
        self.refuse(f"a kernel cannot have {what}", advice)

    def translate(self, node: Any) -> Any:
        outer, self.where = self.where, self.frame.location(node)
        try:
            result = getattr(self, type(node).__name__, self.unsupported)(node)
            return self._usable(result, f"`{node.id}`" if isinstance(node, ast.Name) else "this value")
        finally:
            self.where = outer

    def _usable(self, thing: Any, name: str) -> Any:
        if isinstance(thing, Unusable):
            self.refuse(f"{name} {thing.problem}", thing.advice)
        return thing

    def condition(self, node: ast.expr) -> Operand:
        """Its truth. The sides of `and` and `or` then need no common type."""
        if not isinstance(node, ast.BoolOp):
            return self.truth(self.translate(node))
        first, *others = node.values
        rest = ast.BoolOp(node.op, others) if len(others) > 1 else others[0]
        if isinstance(node.op, ast.And):
            return self.branch(self.condition(first), lambda: self.condition(rest), lambda: False)
        return self.branch(self.condition(first), lambda: True, lambda: self.condition(rest))

    def Constant(self, node: ast.Constant) -> Any:
        return node.value

    def Name(self, node: ast.Name) -> Any:
        name, owner = node.id, self.frame.owner_of(node.id)
        if owner is None:
            try:
                return self.read(self.frame.finder(name))
            except (KeyError, ValueError):
                self.refuse(f"the name `{name}` is not defined", "Define it before the kernel is called.")
        if owner.has_ended:
            self.refuse(f"`{name}` belongs to a function that has returned", "Pass it as an argument.")
        message = f"the variable `{name}` is read before it is set"
        if (owner, name) not in self.names:
            self.fail(Failure(UnboundLocalError, (message,)))
        if isinstance(thing := self.names[owner, name], MaybeSet):
            self.check(thing.is_set, UnboundLocalError, message)
            return thing.value
        return thing

    def assign(self, target: Any, value: Any) -> None:
        if isinstance(target, ast.Name):
            self.bind(target.id, value)
        elif isinstance(target, ast.Subscript):
            self.set_item(self.translate(target.value), self.index_of(target), value)
        elif isinstance(target, ast.Tuple | ast.List):
            for inner, item in zip(target.elts, self.unpacked(value, len(target.elts)), strict=True):
                self.assign(inner, item)
        elif isinstance(target, ast.Attribute):
            self.refuse("a kernel cannot set an attribute", _GLOBAL)
        else:
            self.unsupported(target)

    def bind(self, name: str, value: Any) -> None:
        if isinstance(value, Iterated) and value.is_iterator:
            self.refuse("an iterator cannot be kept in a variable", "Write it in the `for` statement.")
        self.names[self.frame, name] = value

    def unpacked(self, thing: Any, count: int) -> Sequence[Any]:
        if isinstance(thing, tuple):
            if len(thing) != count:
                self.refuse(
                    f"cannot unpack {len(thing)} values into {count} names", "Give each value a name."
                )
            return thing
        if not isinstance(thing, ArrayView | Iterated):
            self.refuse(f"cannot unpack {described(thing)}", "Assign it to one name.")
        items = self.iterated(thing)
        message = f"cannot unpack {{}} values into {count} names"
        self.check(self.compare("==", items.length, count), ValueError, message, items.length)
        return [items.item(k) for k in range(count)]

    def NamedExpr(self, node: ast.NamedExpr) -> Any:
        self.assign(node.target, value := self.translate(node.value))
        return value

    def _items(self, nodes: list[ast.expr]) -> list[Any]:
        items = []
        for node in nodes:
            if not isinstance(node, ast.Starred):
                items.append(self.translate(node))
            elif isinstance(spread := self.translate(node.value), tuple):
                items += spread
            else:
                self.refuse(f"`*` needs a tuple, got {described(spread)}", "Name each item.")
        return items

    def Tuple(self, node: ast.Tuple) -> tuple[Any, ...]:
        return tuple(self._items(node.elts))

    def List(self, node: ast.List) -> Listed:
        return Listed(self._items(node.elts))

    def index_of(self, node: ast.Subscript) -> Any:
        index = self.translate(node.slice)
        if isinstance(index, Listed):
            self.refuse("an index cannot be a list", "Index with integers, in a loop if need be.")
        return index

    def Slice(self, node: ast.Slice) -> slice:
        return slice(*(x and self.translate(x) for x in (node.lower, node.upper, node.step)))

    def Subscript(self, node: ast.Subscript) -> Any:
        container, index = self.translate(node.value), self.index_of(node)
        if isinstance(container, dict) and type(index) in (str, int):
            if index not in container:
                self.refuse(f"the dict has no key {index!r}", "Add it before the kernel is called.")
            return self.read(lambda: container[index])
        if isinstance(index, Variable):
            container = self.as_table(container)
        return self.item(container, index)

    def Attribute(self, node: ast.Attribute) -> Any:
        owner, name = self.translate(node.value), node.attr
        if isinstance(owner, PathGenerator):
            return RecordingFrontEnd(self).method(name)
        if isinstance(owner, ArrayView):
            return self._attribute_of_array(owner, name)
        if isinstance(owner, SamplerView) and name == "dim":
            return None if owner.form.law else self.compute("field", INTEGER, owner.address, detail=WIDTH)
        if isinstance(owner, tuple) and name in getattr(owner, "_fields", ()):
            return getattr(owner, name)
        if isinstance(owner, tuple) and hasattr(owner, "_fields"):
            member = getattr(type(owner), name, None)
            if isinstance(member, property):
                return self.call(member.fget, [owner], {})
            if isinstance(inspect.getattr_static(owner, name, None), FunctionType):
                return BoundMethod(owner, name)
        if is_number(owner) or isinstance(owner, tuple | SamplerView | Iterated | InnerFunction):
            advice = "In place of a list, use a local array of a fixed size: `np.zeros(4)`."
            self.refuse(
                f"{described(owner)} has no `{name}` in a kernel",
                advice if isinstance(owner, Listed) else "Work it out outside, and pass it in.",
            )
        if not hasattr(owner, name):
            self.refuse(f"{described(owner)} has no attribute `{name}`", "Check its spelling.")
        return self.read(lambda: getattr(owner, name))

    def _attribute_of_array(self, array: ArrayView, name: str) -> Any:
        if name in ARRAY_METHODS:
            return BoundMethod(array, name)
        if name == "size":
            return self.size(array)
        known = {"shape": array.shape, "ndim": len(array.shape), "dtype": array.dtype}
        if name not in known:
            advice = f"It has {', '.join([*known, 'size', *ARRAY_METHODS])}. For the rest, write a loop."
            self.refuse(f"an array has no `{name}` in a kernel", advice)
        return known[name]

    def symbol(self, operator: ast.AST) -> str:
        return SYMBOLS.get(type(operator)) or self.unsupported(operator)

    def BinOp(self, node: ast.BinOp) -> Operand:
        left, right = self.translate(node.left), self.translate(node.right)
        if isinstance(left, tuple) or isinstance(right, tuple):
            self.refuse("a kernel has no arithmetic on lists or tuples", "Use a local array: `np.zeros(4)`.")
        wraps = any(isinstance(x, ast.Name) and self.frame.owner_of(x.id) for x in ast.walk(node))
        return self.binary(self.symbol(node.op), left, right, wraps)

    def UnaryOp(self, node: ast.UnaryOp) -> Operand:
        if isinstance(node.op, ast.Not):
            return self.negation(self.condition(node.operand))
        return self.unary(self.symbol(node.op), self.translate(node.operand))

    def BoolOp(self, node: ast.BoolOp) -> Any:
        def from_item(k: int) -> Any:
            value = self.translate(node.values[k])
            if k == len(node.values) - 1:
                return value
            sides = (lambda: from_item(k + 1)), (lambda: value)
            return self.branch(self.truth(value), *(sides if isinstance(node.op, ast.And) else sides[::-1]))

        return from_item(0)

    def IfExp(self, node: ast.IfExp) -> Any:
        return self.branch(
            self.condition(node.test), lambda: self.translate(node.body), lambda: self.translate(node.orelse)
        )

    def Compare(self, node: ast.Compare) -> Operand:
        def from_item(k: int, left: Any) -> Operand:
            right = self.translate(node.comparators[k])
            holds = self._relation(node.ops[k], left, right)
            return (
                holds
                if k == len(node.ops) - 1
                else self.branch(holds, lambda: from_item(k + 1, right), lambda: False)
            )

        return from_item(0, self.translate(node.left))

    def _relation(self, operator: ast.cmpop, left: Any, right: Any) -> Operand:
        is_among_objects = any(x is None or isinstance(x, str | enum.Enum) for x in (left, right))
        if isinstance(operator, ast.Is | ast.IsNot):
            if not is_among_objects:
                self.refuse("`is` cannot compare numbers in a kernel", "Use `==`.")
            return (left is right) == isinstance(operator, ast.Is)
        if isinstance(operator, ast.In | ast.NotIn):

            def or_equal(found: Any, item: Any) -> Any:
                return self.binary("|", found, self._relation(ast.Eq(), left, item))

            found = (
                reduce(or_equal, right, False)
                if isinstance(right, tuple)
                else self.accumulate(self.iterated(right), False, or_equal)
            )
            return found if isinstance(operator, ast.In) else self.negation(found)
        is_array = isinstance(left, ArrayView) or isinstance(right, ArrayView)
        if isinstance(operator, ast.Eq | ast.NotEq) and is_among_objects and not is_array:
            return (left == right) == isinstance(operator, ast.Eq)
        return self.compare(self.symbol(operator), left, right)

    def Call(self, node: ast.Call) -> Any:
        callee, arguments = self.translate(node.func), self._items(node.args)
        if any(x.arg is None for x in node.keywords):
            self.refuse("a kernel cannot have `**` in a call", "Name each argument.")
        return self.call(callee, arguments, {str(x.arg): self.translate(x.value) for x in node.keywords})

    def Lambda(self, node: ast.Lambda | ast.FunctionDef) -> InnerFunction:
        given = node.args
        defaults = tuple(map(self.translate, given.defaults))
        named = {
            x.arg: self.translate(y) for x, y in zip(given.kwonlyargs, given.kw_defaults, strict=True) if y
        }
        if any(not (x is None or type(x) in (bool, int, float, str)) for x in (*defaults, *named.values())):
            self.refuse(
                "the defaults of an inner function must be constants", "Pass the value as an argument."
            )
        return InnerFunction(node, self.frame, defaults, named)
