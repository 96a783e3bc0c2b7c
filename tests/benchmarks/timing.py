"""What the benchmarks share: the workload, the clock and the report."""

import time
import tracemalloc

import numpy as np
from scipy.signal import lfilter


def ar2(*shape, seed=0):
    """Simulated AR(2) noise with coefficients (1.6, -0.7)."""
    noise = np.random.default_rng(seed).normal(size=shape)
    return lfilter([1], [1, -1.6, 0.7], noise)


def standard_batch():
    return ar2(500, 19, 512)


def best_times(*functions, budget=4.0):
    """The best warm time of each function.

    They take turns, so that a change in the machine's load hits all of them alike.
    """
    for function in functions:
        function()
    best = [np.inf] * len(functions)
    begin, n_rounds = time.perf_counter(), 0
    while n_rounds < 3 or time.perf_counter() - begin < budget:
        n_rounds += 1
        for index, function in enumerate(functions):
            turn = time.perf_counter()
            while (start := time.perf_counter()) - turn < 0.1:
                function()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_megabytes(function):
    """The most that a warm run allocates at once, NumPy and numba arrays included."""
    function()
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(job, ours, peer, n_units, unit="sample", peer_units=None):
    """Print both times for one unit of work, and their ratio."""
    own, other = best_times(ours, peer)
    own, other = own / n_units * 1e9, other / (peer_units or n_units) * 1e9
    print(f"{job:44}{own:14,.2f} vs {other:16,.1f} ns a {unit:8}{other / own:8.2f}x")
