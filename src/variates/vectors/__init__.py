"""Laws whose values are vectors, and choices and shuffles. Each is written once, against a `Workspace`."""
