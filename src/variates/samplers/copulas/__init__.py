"""Copulas, and the multivariate normal law that two of them are made from."""
