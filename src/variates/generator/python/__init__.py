"""The front end for Python callers. It converts a call's arguments and calls compiled routines."""
