# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class NormalFamilyMethods(FrontEnd):
    @overload
    def lognormal(
        self,
        mean: Number = ...,
        sigma: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def lognormal(
        self,
        mean: ArrayLike = ...,
        sigma: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def truncated_normal(
        self,
        loc: Number = ...,
        scale: Number = ...,
        low: Number = ...,
        high: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def truncated_normal(
        self,
        loc: ArrayLike = ...,
        scale: ArrayLike = ...,
        low: ArrayLike = ...,
        high: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def skew_normal(
        self,
        a: Number,
        loc: Number = ...,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def skew_normal(
        self,
        a: ArrayLike,
        loc: ArrayLike = ...,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def stable(
        self,
        alpha: Number,
        beta: Number,
        loc: Number = ...,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def stable(
        self,
        alpha: ArrayLike,
        beta: ArrayLike,
        loc: ArrayLike = ...,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def vonmises(
        self, mu: Number, kappa: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> float: ...
    @overload
    def vonmises(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def wald(
        self, mean: Number, scale: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> float: ...
    @overload
    def wald(
        self,
        mean: ArrayLike,
        scale: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def gig(
        self, p: Number, a: Number, b: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> float: ...
    @overload
    def gig(
        self,
        p: ArrayLike,
        a: ArrayLike,
        b: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
