"""How far a sample of runs lies from reference figures."""

import numpy as np

Z_LIMIT = 4.5


def z_scores(runs, mean, std, num_runs, unit=1.0):
    """The z of each entry. `runs` has the seed first; `unit` is what one individual adds."""
    runs = np.asarray(runs, float)
    floor = (2 * unit / min(len(runs), num_runs)) ** 2
    variance = runs.var(axis=0, ddof=1) / len(runs) + np.square(std) / num_runs + floor
    return np.abs(runs.mean(axis=0) - mean) / np.sqrt(variance)


def z_between(runs, others, unit=1.0):
    """The same, between two samples."""
    others = np.asarray(others, float)
    return z_scores(runs, others.mean(axis=0), others.std(axis=0, ddof=1), len(others), unit)
