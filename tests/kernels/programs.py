"""Random kernels, as source text. Each ends, and means the same under Python's rules as under Numba's.

So integers stay within 64 bits, a NumPy scalar becomes a Python number at once, and a variable
that starts as the integer 0 and turns into a float is read as a float.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

import variates as va

_SHARED = "rng, n, flag, scale, table, grid, counts"
_PRELUDE = """\
import math
import numpy as np

def tame(x):
    return max(-1e6, min(2e6, x))

def digest(items):
    total = 0.0
    for k, item in enumerate(items):
        total += (k + 1) * tame(float(item))
    return total
"""
KEEP = "  # ends the loop"
_KINDS = ("float", "float", "int", "int", "bool")
_STORED_BITS = 24  # of an integer in a variable or an array
_MOST_PASSES = 150  # of nested loops together
_LONGEST_ARGUMENT = 9
_COMPARISONS = ("<", "<=", ">", ">=", "<", ">", "==", "!=")


def arguments(seed, size):
    """For the function `path` of any program. The last is the rows that the paths write."""
    rng = np.random.default_rng(seed)
    table, grid = rng.normal(size=rng.integers(2, _LONGEST_ARGUMENT + 1)), rng.normal(size=(4, 6))
    if rng.random() < 0.2:
        table[rng.integers(len(table))] = rng.choice([np.nan, np.inf, -np.inf, -0.0])
    shared = int(rng.integers(0, 7)), bool(rng.integers(2)), float(rng.normal())
    own = rng.normal(size=size), rng.integers(-3, 9, size), rng.normal(size=(size, 5))
    return *shared, table, grid[::-1, ::2], rng.integers(-4, 9, 6), *map(va.each, own)


class Term(NamedTuple):
    """Something to read. One that `is_shared` is only ever given values that all paths have."""

    text: str
    kind: str
    is_shared: bool = False
    is_variable: bool = False


class Array(NamedTuple):
    """It is never empty. A view has a `base`, and may be set to any other view of that."""

    name: str
    kind: str = "float"
    ndim: int = 1
    longest: int = _LONGEST_ARGUMENT
    is_writeable: bool = False
    base: "Array | None" = None


@dataclass
class Scope:
    terms: list[Term]
    arrays: list[Array]
    results: list[str]  # the kinds that the function returns
    reserved: list[Array] = field(default_factory=list)  # each is for one inner body alone
    depth: int = 0
    passes: int = 1
    is_in_loop: bool = False

    def inner(self, **changes):
        return replace(self, terms=[*self.terms], arrays=[*self.arrays], depth=self.depth + 1, **changes)


def _indented(lines):
    return ["    " + line for line in lines]


class _Expressions:
    """With `shared`, an expression is made of what all paths have."""

    def __init__(self, random):
        self.random, self.pick = random, lambda *options: random.choice(options)
        self.risk = self.pick(0, 0, 0, 0.05, 0.2)  # that a hazard is left without its guard

    def chance(self, probability):
        return self.random.random() < probability

    def one_of(self, *weighted):
        """Call one of the functions. Each follows its weight."""
        return self.random.choices(weighted[1::2], weighted[::2])[0]()

    def term(self, scope, kind, shared):
        terms = [x for x in scope.terms if x.kind == kind and (x.is_shared or not shared)]
        # The later ones are the variables, which matter more than the arguments.
        return self.random.choices(terms, range(1, len(terms) + 1))[0].text

    def guarded(self, hazard, guard, otherwise):
        return hazard if self.chance(self.risk) else f"({hazard} if {guard} else {otherwise})"

    def expression(self, scope, kind, depth=2, shared=False):
        if kind == "int":
            return self.integer(scope, depth, shared)
        return (self.real if kind == "float" else self.boolean)(scope, depth, shared)

    def index(self, scope, length, shared=False):
        whole = self.integer(scope, self.pick(0, 0, 1), shared or self.chance(0.3))
        return self.pick("0", "-1", *[f"{whole} % {length}"] * 3, f"{whole} % {length} - {length}")

    def place(self, scope, array, shared=False):
        lengths = [f"len({array.name})", f"{array.name}.shape[1]"][: array.ndim]
        return f"{array.name}[{self.pick(', ', '][').join(self.index(scope, x, shared) for x in lengths)}]"

    def item(self, scope, kind, shared):
        arrays = [x for x in scope.arrays if x.kind == kind and not (shared and (x.is_writeable or x.base))]
        if not arrays:
            return self.term(scope, kind, shared)
        array = self.random.choices(arrays, [3 if x.is_writeable or x.base else 1 for x in arrays])[0]
        if array.ndim == 2 or self.chance(0.75):
            return f"{kind}({self.place(scope, array, shared)})"
        index, length = self.term(scope, "int", shared), f"len({array.name})"
        hazard = f"{kind}({array.name}[{index}])"
        return self.guarded(hazard, f"-{length} <= {index} < {length}", self.term(scope, kind, shared))

    def real_draw(self, scope):
        x = self.term(scope, "float", self.chance(0.2))
        return self.one_of(
            *(6, lambda: "rng.random()"),
            *(2, lambda: self.pick("rng.normal()", "rng.exponential()", f"rng.normal(tame({x}), 2.0)")),
            *(1, lambda: "rng.normal(method='box-muller')"),
            *(1, lambda: self.guarded(f"rng.exponential(tame({x}) + 1)", f"tame({x}) > -1", "0.5")),
            *(0.3, lambda: self.guarded(f"rng.gamma({x} % 4 - 0.1)", f"{x} % 4 > 0.2", "1.5")),
        )

    def real(self, scope, depth=2, shared=False):
        def part():
            return self.real(scope, depth - 1, shared)

        def quotient():
            divisor = self.term(scope, self.pick("float", "int"), shared)
            symbol = self.pick("/", "/", "/", "/", "//", "%")
            return self.guarded(
                f"({part()} {symbol} {divisor})", self.pick(divisor, f"{divisor} != 0"), "2.0"
            )

        if depth <= 0:
            return self.one_of(
                *(12, lambda: self.term(scope, "float", shared)),
                *(2, lambda: self.pick("0.5", "-1.25", "3.0", "0.1", "0.0", "-0.0")),
                *(0.15, lambda: self.pick("math.inf", "-math.inf", "math.nan", "1e308")),
                *(0 if shared else 3, lambda: self.real_draw(scope)),
            )
        return self.one_of(
            *(3, lambda: self.real(scope, 0, shared)),
            *(6, lambda: f"({part()} {self.pick('+', '-', '+', '-', '*')} {part()})"),
            *(2, lambda: f"({part()} {self.pick('+', '*')} {self.integer(scope, depth - 1, shared)})"),
            *(3, lambda: self.item(scope, "float", shared)),
            *(1, quotient),
            *(1, lambda: f"{self.pick('min', 'max')}({part()}, {part()})"),
            *(1, lambda: self.pick("(-{})", "abs({})", "math.sqrt(abs({}))", "tame({})").format(part())),
            *(1, lambda: f"({part()} if {self.condition(scope, depth - 1, shared)} else {part()})"),
            *(0.4, lambda: f"({part()} {self.pick('and', 'or')} {part()})"),
            *(0.3, lambda: f"float({self.integer(scope, depth - 1, shared, 63)})"),
            *(0.3, lambda: f"({part()}, {part()}, {part()})[{self.index(scope, 3, shared)}]"),
        )

    def integer(self, scope, depth=2, shared=False, bits=_STORED_BITS):
        """Its magnitude is at most 2**bits."""
        text, own_bits = self._integer(scope, depth, shared)
        if own_bits <= bits:
            return text
        return self.pick("({} % 13)", "({} % 1009 - 500)", "({} & 15)", "({} % -7)", "({} % 8)").format(text)

    def _integer_draw(self, scope):
        i = self.term(scope, "int", self.chance(0.2))
        draw, bits = self.one_of(
            *(4, lambda: (self.pick("rng.integers(-3, 9)", "rng.integers(4)"), 4)),
            *(1, lambda: (self.guarded(f"rng.integers(-2, {i})", f"{i} > -2", "1"), _STORED_BITS)),
            *(1, lambda: (self.pick("rng.integers(-2**62, 2**62)", f"rng.integers(7 << {i} % 60)"), 62)),
            *(0.4, lambda: (self.guarded(f"rng.poisson({i} % 40 - 1)", f"{i} % 40", "2"), 10)),
        )
        return f"int({draw})", bits

    def _integer(self, scope, depth, shared):
        """With a bound on its bits."""

        def part(bits=_STORED_BITS):
            return self.integer(scope, depth - 1, shared, bits)

        def quotient():
            divisor, symbol = self.term(scope, "int", shared), self.pick("//", "%")
            if self.chance(0.5):
                return f"({part(62)} {symbol} {self.pick(1, 2, 3, 8, -1, -4, 2**40 + 1)})", 62
            return self.guarded(f"({part(62)} {symbol} {divisor})", divisor, "3"), 62

        def rounded():
            name = self.pick("int", "round", "math.floor", "math.ceil")
            x = self.term(scope, "float", shared)
            if self.chance(0.3):
                return self.guarded(f"{name}({x} % 64 * 1e16)", f"math.isfinite({x})", "1"), 60
            return f"{name}(max(-99.5, min(99.5, 4 * {self.real(scope, depth - 1, shared)})))", 7

        if depth <= 0:
            return self.one_of(
                *(12, lambda: (self.term(scope, "int", shared), _STORED_BITS)),
                *(2, lambda: (str(self.pick(0, 1, 2, 3, 5, -1, -2)), 3)),
                *(0 if shared else 3, lambda: self._integer_draw(scope)),
            )
        return self.one_of(
            *(3, lambda: self._integer(scope, 0, shared)),
            *(5, lambda: (f"({part(61)} {self.pick(*'+-+-&|^')} {part(61)})", 62)),
            *(1, lambda: (f"({part()} * {part()})", 2 * _STORED_BITS)),
            *(1, lambda: (f"({part()} + {self.boolean(scope, depth - 1, shared)})", _STORED_BITS + 1)),
            *(0.7, lambda: (f"({part()} {self.pick('<<', '>>')} {part()} % 30)", _STORED_BITS + 30)),
            *(2, lambda: (self.item(scope, "int", shared), _STORED_BITS)),
            *(1.5, quotient),
            *(1.5, rounded),
            *(1, lambda: (self.pick("min({}, {})", "max({}, {})", "({} or {})").format(part(), part()), 24)),
            *(0.7, lambda: (self.pick("(-{})", "abs({})", "(~{})").format(part()), _STORED_BITS + 1)),
            *(1, lambda: (f"({part()} if {self.condition(scope, depth - 1, shared)} else {part()})", 24)),
        )

    def boolean(self, scope, depth=2, shared=False):
        def part():
            return self.boolean(scope, depth - 1, shared or self.chance(0.3))

        def comparison(count):
            kinds = self.pick(["float"], ["int"], ["float", "int"])
            first, *others = (
                self.expression(scope, self.pick(*kinds), depth - 1, shared) for _ in range(count)
            )
            return f"({first}{''.join(f' {self.pick(*_COMPARISONS)} {x}' for x in others)})"

        return self.one_of(
            *(2, lambda: self.term(scope, "bool", shared)),
            *(3, lambda: comparison(2)),
            *(
                2,
                lambda: f"({self.term(scope, 'int', shared)} % {self.pick(2, 3)} {self.pick('==', '!=')} 0)",
            ),
            *(0 if shared else 3, lambda: f"(rng.random() < {self.pick(0.2, 0.5, 0.8)})"),
            *(depth > 0, lambda: comparison(3)),
            *(3 * (depth > 0), lambda: f"({part()} {self.pick('and', 'or', 'and', 'or', *'&|^<')} {part()})"),
            *(depth > 0, lambda: f"(not {self.condition(scope, depth - 1, shared)})"),
            *(depth > 0, lambda: self.item(scope, "bool", shared)),
            *(0.3, lambda: f"({self.term(scope, 'int', shared)} {self.pick('in', 'not in')} (0, 3, n))"),
        )

    def condition(self, scope, depth=1, shared=False):
        kind = "bool" if self.chance(0.92) else self.pick("int", "float")
        return self.expression(scope, kind, depth, shared or self.chance(0.25))


class _Writer(_Expressions):
    """A statement is a list of lines. Each function adds what it computes to `seen`, and returns that."""

    def __init__(self, random):
        super().__init__(random)
        self.functions, self.names = [], 0
        self.budget = random.randint(4, 14)  # of statements; once it is spent, none has a body

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    def declare(self, scope, kind, is_shared=False):
        scope.terms.append(Term(self.name(kind[0]), kind, is_shared, is_variable=True))
        return scope.terms[-1].text

    def variables(self, scope):
        return [x for x in scope.terms if x.is_variable]

    def new_variable(self, scope):
        kind, shared = self.pick(*_KINDS), self.chance(0.25)
        value = self.expression(scope, kind, self.pick(0, 1, 2), shared)
        return [f"{self.declare(scope, kind, shared)} = {value}"]

    def widening_variable(self, scope):
        name = self.name("m")
        scope.terms += [Term(name, "widening", is_variable=True), Term(f"float({name})", "float")]
        return [f"{name} = {self.pick(0, 0, 1, False)}"]

    def tuple_variable(self, scope):
        name, value = self.name("t"), self.pair(scope)
        scope.terms += [Term(name, "pair", is_variable=True), Term(f"{name}[0]", "float")]
        scope.terms.append(Term(f"{name}[-1]", "int"))
        return [f"{name} = {value}"]

    def pair(self, scope):
        return f"({self.real(scope, 1)}, {self.integer(scope, 1)})"

    def partly_set_variable(self, scope):
        kind, is_set, name = self.pick(*_KINDS), self.name("has"), self.name("u")
        lines = [f"{is_set} = {self.condition(scope)}", f"if {is_set}:"]
        lines += _indented([f"{name} = {self.expression(scope, kind, 1)}"])
        scope.terms.append(Term(self.guarded(name, is_set, f"{kind}(1)"), kind))
        return lines

    def assignment(self, scope):
        name, kind, shared, _ = target = self.pick(*self.variables(scope))
        alike = [x.text for x in self.variables(scope) if x[1:] == target[1:] and x != target]
        if alike and self.chance(0.2):
            other = self.pick(*alike)
            return [self.pick(f"{name}, {other} = {other}, {name}", f"{name} = {other}")]
        if kind == "pair":
            return [f"{name} = {self.pair(scope)}"]
        if kind == "widening":
            return [f"{name} {self.pick('+=', '+=', '=')} {self.real(scope, 1)}"]
        value = self.expression(scope, kind, self.pick(0, 1, 2), shared)
        if self.chance(0.3):
            return [f"{name} = {value}"]
        if kind == "int":
            return [f"{name} = ({name} {self.pick('+', '-', '* 3 +')} {value}) % {self.pick(11, 64, 1009)}"]
        return [f"{name} {self.pick('+=', '-=') if kind == 'float' else self.pick('^=', '^=', '|=')} {value}"]

    def observation(self, scope):
        return [f"seen += tame({self.real(scope, 1)})"]

    def observed(self, terms, arrays):
        """Not quite all, since what nothing reads takes other routes through the compiler."""
        parts = [f"tame(float({x.text}))" for x in terms if x.kind in _KINDS]
        parts += [f"digest({x.name}{'[-1]' * (x.ndim - 1)})" for x in arrays]
        parts = [x for x in parts if self.chance(0.85)]
        return [f"seen += {' + '.join(parts)}"] if parts else []

    def new_array(self, scope):
        kind, name = self.pick("float", "float", "float", "int", "bool"), self.name("a")
        shapes = [("2", 2), ("3", 3), ("8", 8), ("9", 9), ("n + 2", 8), ("(2, 3)", 3), ("(3, n + 2)", 8)]
        shape, longest = self.pick(*shapes, *[("66", 66)] * (scope.passes < 30))
        array = Array(name, kind, 1 + ("," in shape), longest, is_writeable=True)
        values = [self.expression(scope, kind, 0) for _ in range(3)]
        made = self.pick(f"np.zeros({shape}, {kind})", f"np.full({shape}, {values[0]})")
        if shape == "3":
            made = f"np.array(({', '.join(values)}))"
        elif shape == "(2, 3)":
            made = f"np.array((({', '.join(values)}), ({', '.join(reversed(values))})))"
        (scope.reserved if not scope.depth and self.chance(0.3) else scope.arrays).append(array)
        return [f"{name} = {made}"]

    def view_of(self, scope, base):
        if not base.is_writeable:  # a view may be of either shared array
            base = self.pick(Array("table"), Array("grid", ndim=2))
        name, index = base.name, self.index(scope, f"len({base.name})")
        if base.ndim == 2:
            return self.pick(f"{name}[{index}]", f"{name}[:, {self.index(scope, f'{name}.shape[1]')}]")
        return self.pick(name, f"{name}[{index}:]", f"{name}[:{self.integer(scope, 0)} % 5 + 1]")

    def view(self, scope):
        if (views := [x for x in scope.arrays if x.base]) and self.chance(0.6):
            view = self.pick(*views)
            return [f"{view.name} = {self.view_of(scope, view.base)}"]
        base = self.pick(*(x for x in scope.arrays if not x.base and (x.is_writeable or x.name == "table")))
        value = self.view_of(scope, base)
        if self.chance(0.5):
            value += f" if {self.condition(scope)} else {self.view_of(scope, base)}"
        scope.arrays.append(base._replace(name=self.name("v"), ndim=1, base=base))
        return [f"{scope.arrays[-1].name} = {value}"]

    def store(self, scope, array=None):
        if not (arrays := [x for x in scope.arrays if x.is_writeable]):
            return self.new_array(scope)
        array = array or self.random.choices(arrays, range(1, len(arrays) + 1))[0]
        name, value = array.name, self.expression(scope, array.kind, 1)
        symbol = self.pick("=", "+=", "+=") if array.kind == "float" else self.pick("=", "^=")
        is_local = not array.base and name not in ("row", "given")

        def swap():
            first, second = self.place(scope, array), self.place(scope, array)
            return f"{first}, {second} = {second}, {first}"

        def unguarded():
            return f"{name}[{self.term(scope, 'int', False)} % 10] {symbol} {value}"

        line = self.one_of(
            *(10, lambda: f"{self.place(scope, array)} {symbol} {value}"),
            *(1, lambda: f"{name}[{self.integer(scope, 0)}:{self.integer(scope, 0)}] {symbol} {value}"),
            *(1, swap),
            *(0.5 * is_local, lambda: f"{name}[1:] {symbol} {name}[:-1]"),
            *(0.5 * (is_local and array.ndim == 1), lambda: f"{name}[:2] = {name}[1], {name}[0]"),
            *(5 * self.risk, unguarded),
        )
        return [line]

    def body(self, scope, count=None):
        terms, arrays, lines = len(scope.terms), len(scope.arrays), []
        if scope.depth and scope.reserved and self.chance(0.5):
            scope.arrays.append(scope.reserved.pop())
            lines += self.store(scope, scope.arrays[-1])
        for _ in range(count or self.pick(1, 1, 2, 2, 3)):
            lines += self.statement(scope)
        if scope.depth:
            lines += self.observed(scope.terms[terms:], scope.arrays[arrays:])
        return lines

    def returning(self, scope):
        return [f"return {', '.join(['seen', *(self.expression(scope, x, 0) for x in scope.results)])}"]

    def exit(self, scope):
        """Under a condition, which is rare enough that most paths go on."""
        inner = scope.inner()
        lines = self.body(inner, 1) if self.chance(0.4) else []
        condition, rarity = self.condition(scope), 0.3
        if self.chance(self.risk):
            lines, rarity = [*lines, f"raise RuntimeError(f'at {{{self.term(scope, 'int', False)}}}')"], 0.01
        elif scope.is_in_loop and self.chance(0.8):
            lines.append(self.pick("break", "continue"))
        else:
            lines += self.observed(self.variables(scope)[-3:], []) + self.returning(inner)
            rarity /= scope.passes**0.5
        if rarity < 0.3 or self.chance(0.5):
            rare = f"rng.random() < {rarity:.2f}", f"{self.term(scope, 'int', True)} % 7 == 3"
            condition = f"{self.pick(rare[0], rare[0], rare[1])} and {condition}"
        return [f"if {condition}:", *_indented(lines)]

    def branch(self, scope):
        lines = []
        for keyword in ["if", *["elif"] * self.pick(0, 0, 0, 1, 2)]:
            lines += [f"{keyword} {self.condition(scope)}:", *_indented(self.body(scope.inner()))]
        if self.chance(0.5):
            inner = scope.inner()
            lines += ["else:", *_indented(self.body(inner))]
            if scope.is_in_loop and self.chance(0.2):
                lines += _indented([self.pick("break", "continue")])
        return lines

    def _while(self, scope, inner, most):
        count = self.name("w")
        inner.terms.append(Term(count, "int", is_shared=True))
        scope.terms.append(inner.terms[-1])
        if self.chance(0.3):
            return [f"{count} = 0", "while True:", f"    if ({count} := {count} + 1) > {most}: break{KEEP}"]
        going = self.pick("", " and rng.random() < 0.85", f" and ({self.condition(scope)} or {count} < 3)")
        return [f"{count} = 0", f"while ({count} := {count} + 1) <= {most}{going}:"]

    def _over_range(self, scope, inner, most):
        shared, index = self.chance(0.4), self.name("k")
        start, count = self.term(scope, "int", shared), f"{self.integer(scope, 0, shared)} % {most + 1}"
        step = self.pick("2", "-1", "-3", f"({self.term(scope, 'int', shared)} % 5 - 2 or 1)")
        bounds = self.pick(
            most,
            count,
            count,
            f"{start} % 5, {count}",
            f"{start} % 99, {start} % 99 + {count} * {step} - 1, {step}",
        )
        inner.terms.append(Term(index, "int", shared))
        if self.chance(self.risk):
            scope.terms.append(Term(index, "int"))  # which an empty range leaves unset
        return [
            f"for {index} in {self.pick('range({})', 'range({})', 'reversed(range({}))').format(bounds)}:"
        ]

    def _over_items(self, scope, inner, most):
        def column():
            arrays = [x for x in scope.arrays if x.ndim == 1 and x.longest * scope.passes <= 2 * _MOST_PASSES]
            if not arrays or self.chance(0.25):
                kind = self.pick(*_KINDS)
                return f"({self.expression(scope, kind, 0)}, {self.expression(scope, kind, 0)})", kind
            array = self.pick(*arrays)
            bounds = f"[{self.integer(scope, 0)}:{self.pick('', self.integer(scope, 0))}]"
            return array.name + self.pick("", "", bounds), array.kind

        (items, kind), (others, other_kind), first, second = (
            column(),
            column(),
            self.name("e"),
            self.name("e"),
        )
        target, iterable, kinds = self.pick(
            (first, items, [kind]),
            (f"{first}, {second}", f"enumerate({items})", ["int", kind]),
            (f"{first}, {second}", f"zip({items}, {others})", [kind, other_kind]),
        )
        inner.terms += [Term(f"{x}({name})", x) for x, name in zip(kinds, (first, second), strict=False)]
        return [f"for {target} in {iterable}:"]

    def _tally(self, scope):
        """An array that only one branch in a loop uses, so that a stray write shows only on a later pass."""
        name, size = self.name("a"), self.pick(2, 9, "n + 2")
        place = f"{name}[{self.pick(0, -1, 'n % 2')}]"
        using = [f"{place} += {self.real(scope, 0)} + 1", f"seen += tame(float({place}))"]
        return [f"{name} = np.zeros({size})"], [f"if {self.boolean(scope, 0)}:", *_indented(using)]

    def loop(self, scope, is_long=False):
        """A long one draws, and its paths leave at different times, so that its lanes may be refilled."""
        most = self.pick(10, 14, 25) if is_long else self.pick(2, 3, 4, 6)
        inner = scope.inner(passes=scope.passes * most, is_in_loop=True)
        header = self.pick(self._while, self._over_range, *[self._over_items] * (not is_long))
        lines = header(scope, inner, most)
        parts = [self.body(inner.inner(), self.pick(1, 2, 3, 4)), self.observation(inner)]
        if is_long:
            leaving = self.pick("break", "break", *self.returning(inner))
            parts.append([f"if rng.random() < {self.pick(0.1, 0.2, 0.4)}:", f"    {leaving}"])
        elif self.chance(0.5):
            parts.append(self.exit(inner))
        if self.chance(0.25):
            making, using = self._tally(inner)
            lines, parts = making + lines, [*parts, using]
        self.random.shuffle(parts)
        lines += _indented([line for part in parts for line in part])
        return [*lines, "else:", *_indented(self.body(scope.inner(), 1))] if self.chance(0.25) else lines

    def function(self, name, parameters, scope, long_loop):
        """`long_loop` is "here", "in helper" or None."""
        scope.terms[:0] = [Term("n", "int", True), Term("flag", "bool", True), Term("scale", "float", True)]
        scope.arrays[:0] = [Array("table"), Array("grid", ndim=2), Array("counts", "int")]
        arrays, lines = len(scope.arrays), ["seen = 0.0", *self.new_variable(scope)]
        for _ in range(self.pick(1, 2, 4) if name == "path" else self.pick(0, 1)):
            lines += self.declaration(scope)
        if self.chance(0.2 if name == "path" else 0.6):
            lines += self.exit(scope)
        lines += self.body(scope, self.pick(1, 2))
        if long_loop:
            self.budget = max(self.budget, 4)
            lines += self.loop(scope, is_long=True) if long_loop == "here" else self.call(scope, "here")
        lines += self.body(scope, 1)
        while name == "path" and self.budget > 0:
            lines += self.statement(scope)
        lines += self.observed(scope.terms[3:], scope.arrays[arrays:]) + self.returning(scope)
        self.functions.append("\n".join([f"def {name}({_SHARED}, {parameters}):", *_indented(lines), ""]))

    def call(self, scope, long_loop=None):
        name, kinds = self.name("helper"), [self.pick(*_KINDS) for _ in range(self.pick(1, 2))]
        array = self.pick(*[x for x in scope.arrays if x.is_writeable and not x.base] or [Array("table")])
        terms = [Term("x", "float", is_variable=True), Term("i", "int", is_variable=True)]
        own = Scope(terms, [array._replace(name="given")], kinds, passes=scope.passes)
        self.function(name, "x, i, given", own, long_loop)
        call = f"{name}({_SHARED}, {self.real(scope, 1)}, {self.integer(scope, 1)}, {array.name})"
        return [f"{', '.join(self.declare(scope, x) for x in ['float', *kinds])} = {call}"]

    def declaration(self, scope):
        return self.one_of(
            *(4, lambda: self.new_variable(scope)),
            *(3, lambda: self.new_array(scope)),
            *(1, lambda: self.widening_variable(scope)),
            *(0.7, lambda: self.tuple_variable(scope)),
            *(0.7, lambda: self.partly_set_variable(scope)),
        )

    def statement(self, scope):
        self.budget -= 1
        may_nest = self.budget > 0 and scope.depth < 6
        return self.one_of(
            *(5, lambda: self.assignment(scope)),
            *(4, lambda: self.store(scope)),
            *(2, lambda: self.observation(scope)),
            *(2, lambda: self.declaration(scope)),
            *(1, lambda: self.view(scope)),
            *(2.5 * may_nest * (2 if scope.is_in_loop else 0.5), lambda: self.exit(scope)),
            *(6 * may_nest, lambda: self.branch(scope)),
            *(4 * (may_nest and scope.passes * 4 <= _MOST_PASSES), lambda: self.loop(scope)),
            *(0.8 * may_nest, lambda: self.call(scope)),
        )


def _source(random):
    writer = _Writer(random)
    terms = [Term("float(own)", "float"), Term("int(count)", "int")]
    results = [writer.pick(*_KINDS) for _ in range(writer.pick(1, 2, 3))]
    scope = Scope(terms, [Array("row", longest=5, is_writeable=True)], results)
    writer.function("path", "own, count, row", scope, writer.pick(None, None, "here", "here", "in helper"))
    return "\n".join([_PRELUDE, *writer.functions])


def programs():
    """The source of a module with the function `path`.

    Hypothesis gives only a seed: left to choose, it tries many near copies, and each takes long to compile.
    """
    return st.randoms(use_true_random=True).map(_source)
