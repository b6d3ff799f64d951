"""The public names of `variates`, as the reference knows them."""

import inspect
from functools import cached_property

import variates as va
from variates import dask, diagnostics, quantile, random
from variates.generator.methods.foreign_names import ADVICE


def members(cls):
    """The public methods and properties that this package gives a class."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("variates"):
            found |= vars(base)
    kinds = (property, cached_property, classmethod, staticmethod)
    return sorted(
        name
        for name, member in found.items()
        if (not name.startswith("_") or name == "__call__")
        and (inspect.isroutine(member) or isinstance(member, kinds))
        if name not in ADVICE
    )


def _own(module):
    """Without what it only passes on from NumPy or from `variates` itself."""
    names = getattr(module, "__all__", [name for name in vars(module) if not name.startswith("_")])
    return [
        name for name in names if getattr(getattr(module, name), "__module__", "").startswith(module.__name__)
    ]


def public_names():
    """Without the leading `variates.`"""
    yield from (name for name in va.__all__ if not inspect.ismodule(getattr(va, name)))
    yield from (f"Generator.{name}" for name in members(va.Generator))
    for module in (random, quantile, diagnostics, dask):
        yield from (f"{module.__name__.removeprefix('variates.')}.{name}" for name in _own(module))
