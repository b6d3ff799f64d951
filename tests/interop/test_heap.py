"""Counted memory that routines know only by its address."""

import pytest

from variates.interop import heap
from variates.jit import routine


@routine(python=True)
def count_after(counted: int, is_added: bool) -> int:
    if is_added:
        heap.add_reference(counted)
    else:
        heap.drop_reference(counted)
    return heap.references(counted)


@routine(python=True, raises=True)
def new_counted() -> int:
    return heap.allocate_counted(1)


@pytest.mark.numba_internals
def test_a_routine_of_integers_keeps_its_reference_counting():
    counted = new_counted.entry()
    assert [count_after.entry(counted, is_added) for is_added in (True, True, False, False)] == [2, 3, 2, 1]
