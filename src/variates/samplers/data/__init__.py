"""Samplers of weights and of observations."""
