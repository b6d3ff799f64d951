"""The columns of an array or a DataFrame, as ranks. pandas is known only by its methods."""

import numbers
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from variates.samplers.copulas.bins import Ranks, ranks_of
from variates.samplers.copulas.copula import check_shape


class Column(NamedTuple):
    name: Any
    ranks: Ranks
    categories: tuple[Any, ...] | None  # in order, unless it holds numbers or times
    is_ordered: bool


def _plain(label: Any) -> Any:
    """A sampler's state holds only plain data, so that its pickle opens without pandas."""
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    label = label.item() if isinstance(label, np.generic) else label
    return label if type(label) in (str, bytes, int, float, bool) else str(label)


def _is_missing(given: Any) -> np.ndarray:
    if hasattr(given, "isna"):
        return np.asarray(given.isna())
    values = np.asarray(given)
    if values.dtype != object:
        return (values != values) | np.ma.getmaskarray(given)
    # NaN and NaT differ from themselves, and pandas's NA does not know whether it does.
    is_there = [x is not None and ((same := x == x) is True or same is np.True_) for x in values]
    return ~np.array(is_there) | np.ma.getmaskarray(given)


def _column(name: Any, given: Any) -> Column:
    missing = np.flatnonzero(_is_missing(given))
    if missing.size:
        raise ValueError(
            f"data must have no missing values, but column {name!r} has {missing.size:,}, the first in row "
            f"{missing[0]}: drop those rows, or fill them with a value of their own"
        )
    if hasattr(given, "cat"):
        categories = tuple(map(_plain, given.cat.categories))
        return Column(name, ranks_of(np.asarray(given.cat.codes)), categories, bool(given.cat.ordered))
    values = np.asarray(given)
    if values.dtype.kind == "f" and np.isinf(values).any():
        raise ValueError(f"data must be finite, but column {name!r} has {values[np.isinf(values)][0]}")
    kinds = set(map(type, values)) if values.dtype.kind in "OT" else {values.dtype.type}
    if all(issubclass(kind, str) for kind in kinds) or all(issubclass(kind, bytes) for kind in kinds):
        labels = sorted(set(values.tolist()))
        codes = {label: code for code, label in enumerate(labels)}
        ranks = ranks_of(np.array([codes[label] for label in values.tolist()]))
        return Column(name, ranks, tuple(map(_plain, labels)), False)
    is_real = all(issubclass(kind, numbers.Real | Decimal | np.bool_) for kind in kinds)
    if not (is_real or values.dtype.kind in "mM" or all(hasattr(kind, "isoformat") for kind in kinds)):
        found = " and ".join(sorted(kind.__name__ for kind in kinds))
        raise TypeError(f"column {name!r} of data must hold real numbers, times or strings, got {found}")
    return Column(name, ranks_of(values), None, True)


def columns_of(data: Any) -> list[Column]:
    if hasattr(data, "columns") and hasattr(data, "items"):
        shape, named = data.shape, data.items()
    else:
        # NumPy would turn the numbers in a list into strings, if there were any beside them.
        rows = (
            data if isinstance(data, np.ma.MaskedArray) else np.asarray(data, getattr(data, "dtype", object))
        )
        if rows.ndim != 2:
            raise ValueError(f"data must be a DataFrame or have ndim 2, got the shape {rows.shape}")
        shape, named = rows.shape, enumerate(rows.T)
    check_shape(shape)
    columns = [_column(_plain(name), given) for name, given in named]
    names = [column.name for column in columns]
    for column in columns:
        if len(column.ranks.counts) == 1:
            raise ValueError(f"each column of data must vary, but column {column.name!r} is constant")
        if names.count(column.name) > 1:
            raise ValueError(f"each column of data must have its own name, but {column.name!r} is repeated")
    return columns
