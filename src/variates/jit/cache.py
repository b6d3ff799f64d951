"""The disk cache of compiled routines.

Numba's own cache watches one source file and shares an index between processes. This one is keyed on the
whole package and writes each routine to a file of its own, atomically. Where nothing is writable, routines
are compiled in each process.
"""

import contextlib
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

from variates.sources import DIGEST

_PACKAGE = Path(__file__).parent.parent
_BESIDE_SOURCE = _PACKAGE / "__pycache__" / "compiled"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _folders() -> list[Path]:
    if numba.config.CACHE_DIR:
        roots = [Path(numba.config.CACHE_DIR) / "variates"]
    else:
        roots = [_BESIDE_SOURCE, Path(AppDirs("variates", appauthor=False).user_cache_dir)]
    return [root / DIGEST for root in roots]


def _file_name(key: str) -> str:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    options = numba.config.OPT, numba.config.BOUNDSCHECK, numba.config.DEBUGINFO_DEFAULT
    cpu = cpu_target.target_context.codegen().magic_tuple()
    return digest(repr((key, versions, options, cpu)).encode())


def load(key: str) -> CompileResult | None:
    for folder in _folders():
        try:
            content = (folder / _file_name(key)).read_bytes()
        except OSError:
            continue
        checksum, _, payload = content.partition(b"\n")
        if checksum == digest(payload).encode():
            # Refreshing the context would also import all of Numba's compiler, which loading does not need.
            rtsys.initialize(cpu_target.target_context)
            return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))
    return None


def save(key: str, result: CompileResult) -> None:
    if result.library.has_dynamic_globals:
        return
    payload = dumps(result._reduce())
    for folder in _folders():
        with contextlib.suppress(OSError):
            _write(folder / _file_name(key), digest(payload).encode() + b"\n" + payload)
            return


def _write(path: Path, content: bytes) -> None:
    if path.parent.parent == _BESIDE_SOURCE:
        # Other roots may serve several installed versions; this one serves only the source beside it.
        for stale in set(_BESIDE_SOURCE.glob("*")) - {path.parent}:
            shutil.rmtree(stale, ignore_errors=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        draft.write_bytes(content)
        os.replace(draft, path)
