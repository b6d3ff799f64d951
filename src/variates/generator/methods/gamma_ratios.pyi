# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class GammaRatioMethods(FrontEnd):
    @overload
    def beta(
        self,
        a: Number,
        b: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def beta(
        self,
        a: ArrayLike,
        b: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def f(
        self,
        dfnum: Number,
        dfden: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def standard_t(
        self, df: Number, size: None = ..., *, dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> float: ...
    @overload
    def standard_t(
        self,
        df: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def noncentral_f(
        self,
        dfnum: Number,
        dfden: Number,
        nonc: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def noncentral_f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        nonc: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
