"""Fast, reproducible random variates for NumPy arrays and Numba code."""

from variates.engines import MT19937, Engine, MRG32k3a, Xoshiro256PlusPlus
from variates.generator import Generator, default_rng

__all__ = ["MT19937", "Engine", "Generator", "MRG32k3a", "Xoshiro256PlusPlus", "default_rng"]
__version__ = "0.1.0"
