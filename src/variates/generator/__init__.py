"""The public generator: `methods` says once what each method means, and two front ends carry that out."""

from variates.generator.jitted import generator as _registers_the_jitted_front_end  # noqa: F401
from variates.generator.jitted import repeats as _lends_it_to_python  # noqa: F401
from variates.generator.python.generator import Generator, Streams, default_rng

__all__ = ["Generator", "Streams", "default_rng"]
