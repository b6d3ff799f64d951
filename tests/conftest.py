import gc
import os

# Threaded fills must have real threads to use, whatever the machine has. Numba reads this on import.
os.environ["NUMBA_NUM_THREADS"] = "4"
# TBB may run a short loop on one thread, where nothing can clash. It has tests of its own.
os.environ.setdefault("NUMBA_THREADING_LAYER_PRIORITY", "omp workqueue tbb")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

import numba
import pytest
from hypothesis import HealthCheck, settings

from tests.support import MAIN_ENGINES

# Compiling makes millions of objects that stay alive, and looking through them takes much of the time.
gc.set_threshold(200_000, 20, 20)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=MAIN_ENGINES)
def engine(request):
    """The name of each main engine in turn."""
    return request.param


@pytest.fixture
def _several_loops_at_once():
    numba.get_num_threads()  # chooses the layer
    if numba.threading_layer() == "workqueue":
        pytest.skip("this threading layer runs one loop at a time")
