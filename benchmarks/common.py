"""The cases that `variates bench` has too. asv runs this suite on old commits as well."""

try:
    from variates.benchmarking.cases import CASES
    from variates.benchmarking.tasks import HEADLINE, TASKS
    from variates.benchmarking.timing import best_times
except ModuleNotFoundError:  # release 0.1.0
    from variates.cli.cases import CASES
    from variates.cli.tasks import HEADLINE, TASKS
    from variates.cli.timing import best_times

__all__ = ["CASES", "HEADLINE", "TASKS", "best_times"]
