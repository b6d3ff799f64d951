# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class DiscreteMethods(FrontEnd):
    @overload
    def bernoulli(
        self, p: Number, size: None = ..., *, dtype: None = ..., method: str = ..., out: None = ...
    ) -> int: ...
    @overload
    def bernoulli(
        self, p: Number, size: None = ..., *, dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> Any: ...
    @overload
    def bernoulli(
        self,
        p: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def binomial(
        self, n: Number, p: Number, size: None = ..., *, dtype: None = ..., method: str = ..., out: None = ...
    ) -> int: ...
    @overload
    def binomial(
        self,
        n: Number,
        p: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> Any: ...
    @overload
    def binomial(
        self,
        n: ArrayLike,
        p: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def poisson(
        self, lam: Number = ..., size: None = ..., *, dtype: None = ..., method: str = ..., out: None = ...
    ) -> int: ...
    @overload
    def poisson(
        self,
        lam: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> Any: ...
    @overload
    def poisson(
        self,
        lam: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def negative_binomial(
        self, n: Number, p: Number, size: None = ..., *, dtype: None = ..., out: None = ...
    ) -> int: ...
    @overload
    def negative_binomial(
        self, n: Number, p: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...
    ) -> Any: ...
    @overload
    def negative_binomial(
        self,
        n: ArrayLike,
        p: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def geometric(
        self,
        p: Number,
        size: None = ...,
        *,
        start: Number = ...,
        dtype: None = ...,
        method: str = ...,
        out: None = ...,
    ) -> int: ...
    @overload
    def geometric(
        self,
        p: Number,
        size: None = ...,
        *,
        start: Number = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> Any: ...
    @overload
    def geometric(
        self,
        p: ArrayLike,
        size: Size | None = ...,
        *,
        start: ArrayLike = ...,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def hypergeometric(
        self,
        ngood: Number,
        nbad: Number,
        nsample: Number,
        size: None = ...,
        *,
        dtype: None = ...,
        out: None = ...,
    ) -> int: ...
    @overload
    def hypergeometric(
        self,
        ngood: Number,
        nbad: Number,
        nsample: Number,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> Any: ...
    @overload
    def hypergeometric(
        self,
        ngood: ArrayLike,
        nbad: ArrayLike,
        nsample: ArrayLike,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def logseries(self, p: Number, size: None = ..., *, dtype: None = ..., out: None = ...) -> int: ...
    @overload
    def logseries(self, p: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...) -> Any: ...
    @overload
    def logseries(
        self, p: ArrayLike, size: Size | None = ..., *, dtype: DTypeLike = ..., out: np.ndarray | None = ...
    ) -> NDArray[Any]: ...
    @overload
    def zipf(self, a: Number, size: None = ..., *, dtype: None = ..., out: None = ...) -> int: ...
    @overload
    def zipf(self, a: Number, size: None = ..., *, dtype: DTypeLike = ..., out: None = ...) -> Any: ...
    @overload
    def zipf(
        self, a: ArrayLike, size: Size | None = ..., *, dtype: DTypeLike = ..., out: np.ndarray | None = ...
    ) -> NDArray[Any]: ...
