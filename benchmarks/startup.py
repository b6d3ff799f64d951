"""Compile time: a new process from its first import to its first result."""

import os
import subprocess
import sys
import tempfile

PROGRAMS = {
    "numba alone": "import numba; numba.njit(lambda x: x + 1)(1)",
    "import": "import variates",
    "1,000 normals": "import variates as va; va.default_rng(1).standard_normal(1000)",
    "1e6 normals": "import variates as va; va.default_rng(1).standard_normal(10**6)",
    "jitted normal": "import numba, variates as va; numba.njit(lambda rng: rng.normal())(va.default_rng(1))",
}


def run_process(program, folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": folder.name}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    subprocess.run([sys.executable, "-c", PROGRAMS[program]], env=environment, check=True)


def beside_numba(cache):
    kept = tempfile.TemporaryDirectory()
    return [
        lambda: run_process("1e6 normals", kept if cache == "warm" else tempfile.TemporaryDirectory()),
        lambda: run_process("numba alone", kept),
    ]


class Startup:
    params = (list(PROGRAMS), ["cold", "warm"])
    param_names = ("program", "cache")
    number, repeat, rounds, warmup_time = 1, 3, 1, 0  # asv then sets up anew for each run

    def setup(self, program, cache):
        self.folder = tempfile.TemporaryDirectory()
        if cache == "warm":
            self.time_process(program, cache)

    def teardown(self, program, cache):
        self.folder.cleanup()

    def time_process(self, program, cache):
        run_process(program, self.folder)
