"""Targets for fills of float32, and for fills from the engines that NumPy has too."""

from functools import partial

import numpy as np

from variates import default_rng

from .fills import warmed

_SIZE = 10**6


def _same_engine(name):
    peer = np.random.Generator(getattr(np.random, name)(1))
    return warmed(f"uniform variates {name.lower()}", _SIZE), partial(peer.random, out=np.empty(_SIZE))


def _integers(engine):
    return warmed(f"integers variates {engine}", _SIZE), warmed("integers numpy PCG64", _SIZE)


def _float32(size):
    try:
        import randompack
    except ImportError:
        raise NotImplementedError("randompack is not installed") from None
    return (
        partial(default_rng(1, threads=1).random, out=np.empty(size, np.float32), dtype=np.float32),
        partial(randompack.Rng("x256++simd").unif, out=np.empty(size, np.float32)),
    )


ENGINE_FILLS = {
    **{
        f"{name} uniform / NumPy's": (least, _SIZE, partial(_same_engine, name))
        for name, least in (("PCG64", 3), ("PCG64DXSM", 3), ("Philox", 3), ("SFC64", 0))
    },
    **{
        f"integers on {name} / NumPy's PCG64": (1, _SIZE, partial(_integers, name.lower()))
        for name in ("PCG64", "Philox")
    },
    **{
        f"float32 uniform / randompack, {size:,}": (least, size, partial(_float32, size))
        for size, least in ((4096, 0), (65_536, 1), (_SIZE, 1))
    },
}
