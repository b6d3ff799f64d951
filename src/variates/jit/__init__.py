"""Compiling routines with our options, and keeping compiled code on disk."""

from numba import njit as as_users_do  # for benchmarks of what people write without us

from variates.jit.routines import Routine, call, call_fails, optional, routine
