"""The asv suite. `python -m benchmarks.targets` prints the speed targets alone."""
