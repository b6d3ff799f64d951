# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class ClosedFormMethods(FrontEnd):
    @overload
    def standard_cauchy(
        self, size: None = ..., *, dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> float: ...
    @overload
    def standard_cauchy(
        self,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def cauchy(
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
    def cauchy(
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
    def laplace(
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
    def laplace(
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
    def logistic(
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
    def logistic(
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
    def triangular(
        self,
        left: Number,
        mode: Number,
        right: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def triangular(
        self,
        left: ArrayLike,
        mode: ArrayLike,
        right: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
