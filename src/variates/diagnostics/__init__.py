"""Does a sample follow a law? Tests, frequency tables and plots. The plots need the `plot` extra."""

from variates.diagnostics.engine_plots import plot_pairs, plot_triples, plot_ziggurat
from variates.diagnostics.frequencies import FrequencyTable, frequency_table
from variates.diagnostics.report import Moments, Report, goodness_of_fit
from variates.diagnostics.sample_plots import plot_cdf, plot_fit, plot_histogram, plot_qq
from variates.diagnostics.statistics import Result, lilliefors

__all__ = [
    "FrequencyTable",
    "Moments",
    "Report",
    "Result",
    "frequency_table",
    "goodness_of_fit",
    "lilliefors",
    "plot_cdf",
    "plot_fit",
    "plot_histogram",
    "plot_pairs",
    "plot_qq",
    "plot_triples",
    "plot_ziggurat",
]

# Pickles then name this package, and not the file that happens to define a class.
for _public in (FrequencyTable, Moments, Report, Result):
    _public.__module__ = __name__
