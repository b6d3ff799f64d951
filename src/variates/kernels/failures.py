"""The errors of a kernel: what is refused when it compiles, and what a path raises when it runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from variates.kernels.program import Location
from variates.kernels.sampling import ANTITHETIC, PLAIN


class UnsupportedError(TypeError):
    """Code that a kernel cannot have. If it `is_final`, running its function lane by lane is no way out."""

    def __init__(self, problem: str, advice: str, where: Location | None = None, is_final: bool = False):
        super().__init__(problem)
        self.problem, self.advice, self.where, self.is_final = problem, advice, where, is_final

    def __str__(self) -> str:
        return "\n".join(str(part) for part in (self.problem, self.where, self.advice) if part)

    def __reduce__(self) -> tuple[Any, ...]:
        """As the public error that users catch, so that no pickle names this module."""
        return TypeError, (str(self),)


@dataclass(frozen=True)
class Formatted:
    """An exception's argument that `str.format` makes of the failed path's values."""

    template: str


@dataclass(frozen=True)
class Given:
    """An exception's argument that is one of the failed path's values."""

    index: int


@dataclass(frozen=True)
class Failure:
    """How to build the exception of one check. Compiled code holds it as a pickle."""

    error: type[BaseException]
    arguments: tuple[Any, ...]

    def build(self, values: Sequence[Any]) -> BaseException:
        def filled(argument: Any) -> Any:
            if isinstance(argument, Formatted):
                return argument.template.format(*values)
            return values[argument.index] if isinstance(argument, Given) else argument

        return self.error(*map(filled, self.arguments))


def how_to_rerun(path: int, first_child: int, sampling: str) -> str:
    if sampling == PLAIN:
        return f"To run it alone, give `rng.stream({first_child + path})` to the kernel's `py_func`."
    if sampling == ANTITHETIC:
        child = f"rng.stream({first_child + path // 2}){'.antithetic()' * (path % 2)}"
        return (
            f"To run it alone, give `{child}` to the kernel's `py_func`, and draw exponentials by inversion."
        )
    return "To run a path that fails in `py_func`, look for one under plain sampling."


def name_path(
    error: BaseException, path: int, first_child: int, sampling: str, where: Location
) -> BaseException:
    """Add the path to the message, if the error has a plain one, and say how to run that path again."""
    if not error.args or (len(error.args) == 1 and isinstance(error.args[0], str)):
        error.args = (" ".join([*error.args, f"(path {path})"]),)
    advice = how_to_rerun(path, first_child, sampling)
    error.add_note(f"The first path of the kernel to fail is path {path}, at\n{where}\n{advice}")
    return error
