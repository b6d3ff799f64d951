"""The public object, with a face for Python and a face for jitted code."""

from variates.generator import jitted as _registers_the_jitted_face  # noqa: F401
from variates.generator.generator import Generator, default_rng
from variates.generator.streams import Streams

__all__ = ["Generator", "Streams", "default_rng"]
