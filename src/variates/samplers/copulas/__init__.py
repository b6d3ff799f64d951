"""Copulas, and how they are fitted to data."""
