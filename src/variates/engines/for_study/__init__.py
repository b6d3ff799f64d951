"""Engines for teaching and comparison, most of them classical and with free parameters. Many are poor."""
