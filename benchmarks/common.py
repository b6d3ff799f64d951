"""The cases that `variates bench` has too. asv runs this suite on old commits as well."""

import time

try:
    from variates.benchmarking.cases import CASES
    from variates.benchmarking.tasks import HEADLINE, TASKS
    from variates.benchmarking.timing import best_times
except ModuleNotFoundError:  # release 0.1.0
    from variates.cli.cases import CASES
    from variates.cli.tasks import HEADLINE, TASKS
    from variates.cli.timing import best_times

__all__ = ["CASES", "HEADLINE", "TASKS", "best_times", "often_called"]


def often_called(run):
    """A small call is compiled further once it has come a hundred times."""
    run()
    deadline = time.perf_counter() + 0.05
    for _ in range(120):
        if time.perf_counter() < deadline:
            run()
    return run
