"""Which of Numba's types hold a generator or an engine, and where."""

from collections.abc import Iterator

from numba import types

from variates.interop.handles import HandleType
from variates.interop.sequences import SequenceType
from variates.parallel.sharing.callees import Path


def unwrapped(kind: types.Type) -> types.Type:
    """A bound method stands for its object, and an optional value for what it may be."""
    while isinstance(kind, types.Optional | types.BoundFunction):
        kind = kind.type if isinstance(kind, types.Optional) else kind.this
    return kind


def is_generator(kind: types.Type) -> bool:
    return isinstance(kind, HandleType) and kind.handle_class.is_mutable


def paths_to_generators(kind: types.Type) -> Iterator[Path]:
    """Those that a value is, or has in tuples."""
    kind = unwrapped(kind)
    if is_generator(kind):
        yield ()
    elif isinstance(kind, types.BaseTuple):
        yield from ((k, *path) for k, item in enumerate(kind) for path in paths_to_generators(item))


def _parts(kind: types.Type) -> Iterator[types.Type]:
    match kind:
        case types.BaseTuple() | types.LiteralList() | types.LiteralStrKeyDict():
            yield from kind.types
        case types.ClassInstanceType():
            yield from kind.struct.values()
        case types.StructRef():
            yield from kind.field_dict.values()
        case types.DeferredType():
            yield kind.get()
        case types.DictType():
            yield kind.value_type
        case types.Pair():
            yield kind.first_type
        case types.IteratorType():
            yield kind.yield_type
        case types.List() | types.ListType() | types.SimpleIterableType() | SequenceType():
            yield kind.iterator_type


def holds_generator(kind: types.Type) -> bool:
    """In any container, however deep."""
    seen = [unwrapped(kind)]
    for current in seen:
        seen += [part for part in map(unwrapped, _parts(current)) if part not in seen]
    return any(map(is_generator, seen))
