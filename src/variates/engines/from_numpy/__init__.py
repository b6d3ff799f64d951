"""NumPy's engines, with its outputs for the same seed."""
