# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class GammaFamilyMethods(FrontEnd):
    @overload
    def standard_gamma(
        self, shape: Number, size: None = ..., dtype: DTypeLike = ..., out: None = ..., *, method: str = ...
    ) -> float: ...
    @overload
    def standard_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = ...,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
        *,
        method: str = ...,
    ) -> NDArray[Any]: ...
    @overload
    def gamma(
        self,
        shape: Number,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def gamma(
        self,
        shape: ArrayLike,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def log_gamma(
        self, shape: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> float: ...
    @overload
    def log_gamma(
        self,
        shape: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def erlang(
        self,
        k: Number,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def erlang(
        self,
        k: ArrayLike,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def chisquare(
        self, df: Number, size: None = ..., *, dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> float: ...
    @overload
    def chisquare(
        self,
        df: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def noncentral_chisquare(
        self, df: Number, nonc: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> float: ...
    @overload
    def noncentral_chisquare(
        self,
        df: ArrayLike,
        nonc: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
