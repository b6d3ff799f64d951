"""Keeping the threads of a `prange` loop from sharing a generator. Start with `guard`."""
