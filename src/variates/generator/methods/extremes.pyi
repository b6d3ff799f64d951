# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class ExtremeMethods(FrontEnd):
    @overload
    def gumbel(
        self,
        loc: Number = ...,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def gumbel(
        self,
        loc: ArrayLike = ...,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def weibull(
        self,
        a: Number,
        size: None = ...,
        *,
        scale: Number = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def weibull(
        self,
        a: ArrayLike,
        size: Size | None = ...,
        *,
        scale: ArrayLike = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def rayleigh(
        self,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def rayleigh(
        self,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def pareto(
        self,
        a: Number,
        size: None = ...,
        *,
        minimum: Number | None = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def pareto(
        self,
        a: ArrayLike,
        size: Size | None = ...,
        *,
        minimum: ArrayLike | None = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def power(
        self, a: Number, size: None = ..., *, dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> float: ...
    @overload
    def power(
        self,
        a: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
