"""The processes on which the interval of an entropy is calibrated."""

import numpy as np
from scipy.signal import lfilter

from sklearn_ordinal.ordinal import entropy_interval, permutation_entropy


def autoregressive(*coefficients):
    def make(rng, n_series, n_times):
        noise = rng.normal(size=(n_series, n_times + 500))
        return lfilter([1], [1, *np.negative(coefficients)], noise)[:, 500:]

    return make


def noisy_logistic(rng, n_series, n_times):
    x = np.empty((n_times + 50, n_series))
    x[0] = rng.uniform(0.1, 0.9, n_series)
    for t in range(1, len(x)):
        x[t] = 3.99 * x[t - 1] * (1 - x[t - 1])
    return x[50:].T + 0.1 * rng.normal(size=(n_series, n_times))


PROCESSES = {
    "white noise": autoregressive(0),
    "AR(0.9)": autoregressive(0.9),
    "AR(1.6, -0.7)": autoregressive(1.6, -0.7),
    "noisy logistic map": noisy_logistic,
    "narrow rhythm": autoregressive(1.6, -0.98),
    "rounded AR(0.9)": lambda *shape: np.round(autoregressive(0.9)(*shape)),
}


def coverage(name, order, delay, n_times, n_runs):
    """Return the share of intervals that hold the truth, and of those withheld."""
    rng = np.random.default_rng(0)
    long = PROCESSES[name](rng, 200, 10_000).ravel()
    truth = permutation_entropy(long, order, delay)
    found = entropy_interval(PROCESSES[name](rng, n_runs, n_times), order, delay)
    given = ~np.isnan(found.low)
    holds = (found.low <= truth) & (truth <= found.high)
    return holds.sum() / max(1, given.sum()), 1 - given.mean()
