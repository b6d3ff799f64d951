"""Turning a density, a CDF or a SciPy distribution into tables that compiled code can read."""
