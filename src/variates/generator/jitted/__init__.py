"""The front end for jitted callers. It runs while Numba compiles them, and emits the calls."""
