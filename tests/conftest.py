import _thread
import collections
import gc
import os
import signal
import threading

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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = collections.Counter()
    for item in items:
        if thinned := item.get_closest_marker("thinned"):
            if seen[item.function] % thinned.args[0]:
                item.add_marker("slow")
            seen[item.function] += 1


@pytest.fixture(params=MAIN_ENGINES)
def engine(request):
    """The name of each main engine in turn."""
    return request.param


@pytest.fixture
def _several_loops_at_once():
    numba.get_num_threads()  # chooses the layer
    if numba.threading_layer() == "workqueue":
        pytest.skip("this threading layer runs one loop at a time")


@pytest.fixture
def ctrl_c_after():
    """A function of the seconds to wait. A process that was started in the background ignores Ctrl-C."""
    before, timers = signal.signal(signal.SIGINT, signal.default_int_handler), []

    def start(seconds):
        timers.append(threading.Timer(seconds, _thread.interrupt_main))
        timers[-1].start()

    yield start
    for timer in timers:
        timer.cancel()
        timer.join()
    signal.signal(signal.SIGINT, before)
