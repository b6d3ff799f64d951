"""Python's statements. Each method is named after the class of the node that it translates."""

import ast
from collections.abc import Callable
from typing import Any, NoReturn

from variates.kernels.failures import Failure, Formatted, Given
from variates.kernels.program import Block, Operand, Variable
from variates.kernels.translation.expressions import Expressions
from variates.kernels.translation.objects import ArrayView, described, is_number


class Statements(Expressions):
    def run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self.translate(statement)

    def Expr(self, node: ast.Expr) -> None:
        self.translate(node.value)

    def Pass(self, node: ast.Pass) -> None:
        pass

    def Assign(self, node: ast.Assign) -> None:
        value = self.translate(node.value)
        for target in node.targets:
            self.assign(target, value)

    def AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.assign(node.target, self.translate(node.value))

    def AugAssign(self, node: ast.AugAssign) -> None:
        target, symbol = node.target, self.symbol(node.op)
        if isinstance(target, ast.Subscript):
            container, index = self.translate(target.value), self.index_of(target)
            old = self.item(container, index)
        else:
            old = self.translate(target)
        operand = self.translate(node.value)
        if isinstance(old, ArrayView):
            self.write(old, operand, symbol)
        elif isinstance(target, ast.Subscript):
            self.set_item(container, index, self.binary(symbol, old, operand))
        else:
            self.assign(target, self.binary(symbol, old, operand))

    def FunctionDef(self, node: ast.FunctionDef) -> None:
        if node.decorator_list:
            self.refuse("an inner function cannot have a decorator", "Leave it off: the function is inlined.")
        self.bind(node.name, self.Lambda(node))

    def If(self, node: ast.If) -> None:
        self.branch(self.condition(node.test), lambda: self.run(node.body), lambda: self.run(node.orelse))

    def Return(self, node: ast.Return) -> NoReturn:
        self.jump(self.frame.end, node.value and self.translate(node.value))

    def Break(self, node: ast.Break) -> NoReturn:
        self.jump(self.frame.loops[-1][0])

    def Continue(self, node: ast.Continue) -> NoReturn:
        self.jump(self.frame.loops[-1][1])

    def _loop(self, node: ast.For | ast.While, repeat: Callable[[Callable[[], None]], None]) -> None:
        """`repeat` gets a function that translates one pass of the body."""
        frame = self.frame

        def run_body(broken: Block, continued: Block) -> None:
            frame.loops.append((broken, continued))
            try:
                self.run(node.body)
            finally:
                frame.loops.pop()

        def whole(broken: Block) -> None:
            repeat(lambda: self.block(lambda continued: run_body(broken, continued)))
            self.run(node.orelse)

        self.block(whole)

    def While(self, node: ast.While) -> None:
        def one_pass(done: Block, run_body: Callable[[], None]) -> None:
            self.branch(self.condition(node.test), lambda: None, lambda: self.jump(done))
            run_body()

        self._loop(node, lambda body: self.block(lambda done: self.loop(lambda: one_pass(done, body), None)))

    def For(self, node: ast.For) -> None:
        iterable = self.as_table(self.translate(node.iter), is_exact=True)

        def one_pass(item: Any, run_body: Callable[[], None]) -> None:
            self.assign(node.target, item)
            run_body()

        def repeat(body: Callable[[], None]) -> None:
            if isinstance(iterable, tuple):  # whose items may differ in type
                for item in iterable:
                    one_pass(item, body)
            else:
                items = self.iterated(iterable)
                self.repeat(items.length, lambda k: one_pass(items.item(k), body))

        self._loop(node, repeat)

    def Assert(self, node: ast.Assert) -> None:
        if __debug__:
            arguments = [node.msg] if node.msg else []
            self.branch(
                self.condition(node.test), lambda: None, lambda: self._raise(AssertionError, arguments)
            )

    def Raise(self, node: ast.Raise) -> NoReturn:
        made = node.exc if isinstance(node.exc, ast.Call) else None
        error = node.exc and self.translate(made.func if made else node.exc)
        if (
            not (isinstance(error, type) and issubclass(error, BaseException))
            or node.cause
            or (made and made.keywords)
        ):
            self.refuse(
                "a kernel can raise only a class with positional arguments",
                'Write `raise ValueError("why")`.',
            )
        self._raise(error, made.args if made else [])

    def _raise(self, error: type[BaseException], nodes: list[ast.expr]) -> NoReturn:
        values: list[Operand] = []

        def given(thing: Any) -> Any:
            if isinstance(thing, Variable):
                values.append(thing)
                return Given(len(values) - 1)
            if not (thing is None or is_number(thing) or isinstance(thing, str)):
                self.refuse(f"an error cannot hold {described(thing)}", "Give it strings and numbers.")
            return thing

        def piece(node: Any) -> str:
            if isinstance(node, ast.Constant):
                return _escaped(str(node.value))
            specs = node.format_spec.values if node.format_spec else []
            if not all(isinstance(x, ast.Constant) for x in specs):
                self.refuse("the format of a value must be constant", "Write it out, as in `{x:.3f}`.")
            conversion = f"!{chr(node.conversion)}" if node.conversion > 0 else ""
            form = f"{conversion}:{''.join(x.value for x in specs)}}}"
            thing = given(self.translate(node.value))
            return (
                f"{{{thing.index}{form}" if isinstance(thing, Given) else _escaped(("{" + form).format(thing))
            )

        arguments = [
            Formatted("".join(map(piece, x.values)))
            if isinstance(x, ast.JoinedStr)
            else given(self.translate(x))
            for x in nodes
        ]
        self.fail(Failure(error, tuple(arguments)), *values)


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
