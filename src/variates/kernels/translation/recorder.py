"""Writes the statements of a program, and keeps track of what each name stands for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from variates.kernels.failures import Failure, Formatted, UnsupportedError
from variates.kernels.program import (
    Block,
    Body,
    If,
    Jump,
    Location,
    Loop,
    Operand,
    Step,
    Variable,
    is_invariant,
    next_serial,
)
from variates.kernels.sampling import PLAIN
from variates.kernels.translation.merging import Merger, Names

_RESULT = "result"  # the name under which a branch or a block passes on its value
_CHANGEABLE = ("load", "load local", "load own", "path", "seed", "draw", "draw by rows", "call")


class NoPathGoesOn(Exception):
    """Ends the translation of statements that follow a jump or a `raise`."""


class Recorder:
    def __init__(self, where: Location) -> None:
        self.where, self.sampling = where, PLAIN
        self.body: Body = []
        self.names: Names = {}
        self.is_in_jitted = False  # code under `@njit` means what Numba makes of it, and not NumPy
        self._made: dict[Any, Any] = {}
        self._arrivals: dict[Block, list[tuple[Jump, Names]]] = {}

    def refuse(self, problem: str, advice: str, is_final: bool = False) -> NoReturn:
        raise UnsupportedError(problem, advice, self.where, is_final)

    def emit(
        self, operation: str, dtypes: list[np.dtype], *operands: Operand, detail: Any = None
    ) -> list[Variable]:
        is_fixed = operation not in _CHANGEABLE and all(map(is_invariant, operands))
        results = [Variable(dtype, is_fixed) for dtype in dtypes]
        for operand in operands:
            self.check_range(operand)
        self.body.append(Step(operation, results, list(operands), detail, self.where))
        return results

    def once(self, make: Callable[[], Any], *key: Any) -> Any:
        """What `make` gives, unless every path that gets here has already made it for this key."""
        key = tuple(x if isinstance(x, Variable) else repr(x) for x in key)
        if key not in self._made:
            made = make()
            self._made[key] = made
        return self._made[key]

    def check_range(self, operand: Any) -> None:
        if isinstance(operand, int) and not -(2**63) <= operand < 2**63:
            self.refuse(f"{operand} does not fit in an int64", "Write it as a float.")

    def compute(self, operation: str, dtype: np.dtype, *operands: Operand, detail: Any = None) -> Variable:
        return self.emit(operation, [dtype], *operands, detail=detail)[0]

    def check(self, condition: Operand, error: type[Exception], message: str, *values: Operand) -> None:
        """A path fails here unless the condition holds."""
        if condition is not True:
            self.emit("check", [], condition, *values, detail=Failure(error, (Formatted(message),)))

    def fail(self, failure: Failure, *values: Operand) -> NoReturn:
        self.emit("check", [], False, *values, detail=failure)
        raise NoPathGoesOn

    def _record(self, names: Names, translate: Callable[[], Any]) -> tuple[Body, Names | None]:
        """The statements of a part, and the names at its end if a path can get there."""
        outer = self.body, self._made
        self.body, self.names, self._made = [], dict(names), dict(self._made)
        try:
            result = translate()
        except NoPathGoesOn:
            return self.body, None
        else:
            return self.body, self.names | {_RESULT: result}
        finally:
            self.body, self._made = outer

    def _go_on(self, names: Names | None) -> Any:
        if names is None:
            raise NoPathGoesOn
        self.names = names
        return names.pop(_RESULT)

    def _values(self, merger: Merger, route: int) -> list[Operand]:
        values = merger.values_on(route)
        for value in values:
            self.check_range(value)
        return values

    def branch(
        self,
        condition: Operand,
        if_true: Callable[[], Any],
        if_false: Callable[[], Any],
        is_usual: bool = False,
    ) -> Any:
        """The result of one function or the other."""
        if not isinstance(condition, Variable):
            return if_true() if condition else if_false()
        merger, before = Merger(next_serial()), self.names
        (first, first_end), (second, second_end) = (self._record(before, x) for x in (if_true, if_false))
        # Where no path comes out of one side, the other side can simply follow it.
        if first_end is None:
            self.body += [If(condition, (first, []), self.where), *second]
            return self._go_on(second_end)
        if second_end is None:
            self.body += [If(condition, ([], second), self.where), *first]
            return self._go_on(first_end)
        merged = merger.merge([first_end, second_end])
        values = self._values(merger, 0), self._values(merger, 1)
        for result, column in merger.columns.items():
            result.is_invariant = all(map(is_invariant, [condition, *column]))
        self.body.append(If(condition, (first, second), self.where, list(merger.columns), values, is_usual))
        return self._go_on(merged)

    def jump(self, target: Block, result: Any = None) -> NoReturn:
        self.body.append(jump := Jump(target))
        self._arrivals[target].append((jump, self.names | {_RESULT: result}))
        raise NoPathGoesOn

    def block(self, translate: Callable[[Block], Any]) -> Any:
        """The result that a jump to the block brings, or else the function's."""
        block, merger = Block(), Merger(next_serial())
        self._arrivals[block] = []
        block.body, _ = self._record(self.names, lambda: self.jump(block, translate(block)))
        arrivals = self._arrivals.pop(block)
        if not arrivals or (len(arrivals) == 1 and arrivals[0][0] is block.body[-1]):
            self.body += block.body[: len(block.body) - len(arrivals)]
            return self._go_on(arrivals[0][1] if arrivals else None)
        merged = merger.merge([names for _, names in arrivals])
        block.results = list(merger.columns)
        for route, (jump, _) in enumerate(arrivals):
            jump.values = self._values(merger, route)
        self.body.append(block)
        return self._go_on(merged)

    def loop(self, translate: Callable[[], None], most_passes: int | None) -> NoReturn:
        """Repeat until a jump leaves. The body is translated anew until its variables' types have settled."""
        since, start, where = next_serial(), self.names, self.where
        initial: dict[Variable, Operand] = {}
        earlier = {block: len(arrivals) for block, arrivals in self._arrivals.items()}
        while True:
            body, end = self._record(start, translate)
            merger = Merger(since, initial)
            if end is not None:
                del end[_RESULT]
            merged = merger.merge([start, end or start])
            firsts = [initial.get(x, x) if isinstance(x, Variable) else x for x in self._values(merger, 0)]
            if all(key in start and thing is start[key] for key, thing in merged.items()):
                following = self._values(merger, 1)
                self.body.append(Loop(body, list(merger.columns), firsts, following, most_passes, where))
                raise NoPathGoesOn
            start, initial = merged, dict(zip(merger.columns, firsts, strict=True))
            for block, count in earlier.items():
                del self._arrivals[block][count:]

    @contextmanager
    def scoped(self, is_own: Callable[[Any], bool]) -> Iterator[None]:
        """A part whose own names end with it, on every route out of it."""
        earlier = {block: len(arrivals) for block, arrivals in self._arrivals.items()}
        try:
            yield
        finally:
            leaving = [
                names for block, count in earlier.items() for _, names in self._arrivals[block][count:]
            ]
            for names in (self.names, *leaving):
                for key in [*filter(is_own, names)]:
                    del names[key]

    def attempt(self, translate: Callable[[], Any]) -> Any:
        """Translate a part. If it is refused, the refusal is the result, and nothing has been recorded."""
        body, length, names, where = self.body, len(self.body), dict(self.names), self.where
        made = dict(self._made)
        try:
            return translate()
        except UnsupportedError as refusal:
            if refusal.is_final:
                raise
            self.body, self.names, self.where, self._made = body, names, where, made
            del body[length:]
            return refusal
