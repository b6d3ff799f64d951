"""How well copulas carry a survey's dependence from one half of its rows to the other.

Each copula is fitted to one half, and given the margins of the other. The figure is the standardised root
mean squared error (SRMSE) of the two-way tables of its draws, against that other half's. Lower is better.

It needs statsmodels, which ships the data: `anes96` is from the American National Election Studies of 1996,
and `fair` from Ray Fair, "A Theory of Extramarital Affairs", Journal of Political Economy (1978).
"""

from itertools import combinations

import numpy as np
from statsmodels import datasets

import variates as va

FITS = {
    "independence": lambda rows: va.IndependenceCopula(rows.shape[1]),
    "Gaussian": va.GaussianCopula.fit,
    "network": va.BayesianNetworkCopula.fit,
}


def survey(name):
    """Its answers as codes from 0. A column with more than 10 values is cut at its quintiles."""
    frame = getattr(datasets, name).load_pandas().data.drop(columns="logpopul", errors="ignore")
    columns = [
        np.searchsorted(x.quantile([0.2, 0.4, 0.6, 0.8]), x) if x.nunique() > 10 else x
        for _, x in frame.items()
    ]
    return np.transpose([np.unique(x, return_inverse=True)[1] for x in columns])


def srmse(real, drawn, levels):
    """The mean over pairs of columns of sqrt(cells * sum((real share - drawn share)**2))."""
    errors = []
    for i, j in combinations(range(len(levels)), 2):
        cells = levels[i] * levels[j]
        p, q = (np.bincount(x[:, i] * levels[j] + x[:, j], minlength=cells) / len(x) for x in (real, drawn))
        errors.append(np.sqrt(cells * np.sum((p - q) ** 2)))
    return np.mean(errors)


def errors_of_split(rows, seed, size=200_000):
    rng = va.default_rng(seed)
    seen, unseen = np.array_split(rng.permutation(rows), 2)
    margins = [va.Discrete(np.bincount(column)) for column in unseen.T]
    drawn = {name: rng.sample(va.Joint(fit(seen), margins), size) for name, fit in FITS.items()}
    return {name: srmse(unseen, x.astype(int), rows.max(0) + 1) for name, x in drawn.items()}


if __name__ == "__main__":
    print(f"{'survey':8}", *(f"{name:>13}" for name in FITS), "  network best in")
    for name in ("anes96", "fair"):
        errors = np.array([[*errors_of_split(survey(name), seed).values()] for seed in range(10)])
        wins = (errors.argmin(1) == 2).sum()
        print(f"{name:8}", *(f"{error:13.3f}" for error in errors.mean(0)), f"  {wins} of 10 splits")
