"""Compiling routines with our options, and keeping compiled code on disk."""

from variates.jit.routines import Routine, call, call_fails, optional, routine
