"""Samplers of a density, a CDF or a SciPy distribution."""
