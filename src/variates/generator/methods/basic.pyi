# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size

class BasicMethods(FrontEnd):
    @overload
    def random(self, size: None = ..., dtype: DTypeLike = ..., out: None = ...) -> float: ...
    @overload
    def random(
        self, size: Size | None = ..., dtype: DTypeLike = ..., out: np.ndarray | None = ...
    ) -> NDArray[Any]: ...
    @overload
    def uniform(
        self,
        low: Number = ...,
        high: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def uniform(
        self,
        low: ArrayLike = ...,
        high: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    @overload
    def integers(
        self,
        low: Number,
        high: Number | None = ...,
        size: None = ...,
        dtype: None = ...,
        endpoint: bool = ...,
        *,
        out: None = ...,
    ) -> np.int64: ...
    @overload
    def integers(
        self,
        low: Number,
        high: Number | None = ...,
        size: None = ...,
        dtype: DTypeLike = ...,
        endpoint: bool = ...,
        *,
        out: None = ...,
    ) -> Any: ...
    @overload
    def integers(
        self,
        low: ArrayLike,
        high: ArrayLike | None = ...,
        size: Size | None = ...,
        dtype: DTypeLike = ...,
        endpoint: bool = ...,
        *,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
    def bytes(self, length: int) -> bytes: ...
    @overload
    def standard_normal(
        self, size: None = ..., dtype: DTypeLike = ..., out: None = ..., *, method: str = ...
    ) -> float: ...
    @overload
    def standard_normal(
        self,
        size: Size | None = ...,
        dtype: DTypeLike = ...,
        out: np.ndarray | None = ...,
        *,
        method: str = ...,
    ) -> NDArray[Any]: ...
    @overload
    def normal(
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
    def normal(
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
    def standard_exponential(
        self, size: None = ..., dtype: DTypeLike = ..., method: str = ..., out: None = ...
    ) -> float: ...
    @overload
    def standard_exponential(
        self, size: Size | None = ..., dtype: DTypeLike = ..., method: str = ..., out: np.ndarray | None = ...
    ) -> NDArray[Any]: ...
    @overload
    def exponential(
        self,
        scale: Number = ...,
        size: None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: None = ...,
    ) -> float: ...
    @overload
    def exponential(
        self,
        scale: ArrayLike = ...,
        size: Size | None = ...,
        *,
        dtype: DTypeLike = ...,
        method: str = ...,
        out: np.ndarray | None = ...,
    ) -> NDArray[Any]: ...
