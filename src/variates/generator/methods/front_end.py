"""What a front end supplies to the sampling methods. There is one for Python, jitted code and Dask each."""

from collections.abc import Callable
from typing import Any

from variates.distributions.law import Law
from variates.generator.methods import prepared
from variates.vectors import shuffles
from variates.vectors.choice import choice


class FrontEnd:
    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        raise NotImplementedError

    def _run(self, method: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function of a `Workspace` and the arguments."""
        raise NotImplementedError

    def _sample(self, sampler: Any, size: Any, out: Any) -> Any:
        return prepared.sample(self, sampler, size, out)

    def _shuffle(self, x: Any, axis: Any) -> None:
        raise NotImplementedError

    def _run_choice(self, a: Any, size: Any, replace: Any, p: Any, axis: Any) -> Any:
        return self._run(choice, self._draw, a, size, replace, p, axis)

    def _run_permutation(self, x: Any, axis: Any) -> Any:
        return self._run(shuffles.permutation, x, axis)

    def _run_permuted(self, x: Any, axis: Any, out: Any) -> Any:
        return self._run(shuffles.permuted, x, axis, out)

    def _bytes(self, length: Any) -> Any:
        raise NotImplementedError
