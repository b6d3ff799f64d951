"""From a Python function to a `Program`: names are resolved, types settled and helpers inlined."""
