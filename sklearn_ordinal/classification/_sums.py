"""Ordinal views of sums of samples: the envelope's patterns, and the ranks of means.

1 + 5 and 2 + 4 tie, but after a gain or an offset rounding parts them. So sums that
differ by less than a slack count as equal.
"""

import math
from collections.abc import Sequence

import numpy as np
from numba import uint64

from .._kernels._patterns import place_values
from .._utils._jit import frozen, jit, summing_jit
from .._utils._numbers import nan_mean
from .._utils._typing import Array

_ENVELOPE_DELAYS = 2, 8, 32
# As shares of a series' largest sample.
_ROUNDING, _ROUNDING_OF_FLOAT32 = 2.0**-46, 2.0**-22


def slack_of(x: Array, given_as: np.dtype) -> Array:
    """Return how far rounding may move one term, for each series."""
    share = _ROUNDING_OF_FLOAT32 if given_as == np.float32 else _ROUNDING
    return share * np.fmax.reduce(abs(x), -1)


def envelope_delays(
    n_times: int, order: int, steps: Sequence[int]
) -> tuple[tuple[int, int], ...]:
    """Return each step and delay at which a pattern spans under 3/4 of the envelope."""
    return tuple(
        (step, delay)
        for step in steps
        for delay in _ENVELOPE_DELAYS
        if (order - 1) * delay < 0.75 * (n_times // step - 2)
    )


@summing_jit
def _envelopes(rows: Array, step: int) -> Array:
    """Sum the absolute steps in runs of `step`, and add each sum to the next."""
    n_runs = rows.shape[1] // step - 1
    out = np.empty((len(rows), max(n_runs - 1, 0)))
    for index in range(len(rows)):
        earlier, later, before = rows[index], rows[index, step:], 0.0
        for run in range(n_runs):
            total = 0.0
            for t in range(uint64(run * step), uint64((run + 1) * step)):
                total += abs(later[t] - earlier[t])
            if run:
                out[index, run - 1] = before + total
            before = total
    return out


@jit
def _count_patterns(
    rows: Array, slack: Array, values: tuple, delay: int, n_codes: int
) -> Array:
    """Count each row's patterns without NaN; the later of two ties ranks lower."""
    order = len(values)
    counts = np.zeros((len(rows), n_codes + 1), np.int32)
    codes = np.empty(max(rows.shape[1] - (order - 1) * delay, 0), np.uint8)
    for index in range(len(rows)):
        row, margin = rows[index], slack[index]
        for t in range(uint64(codes.size)):
            code, is_missing = 0, False
            for i in range(order):
                point = row[t + uint64(i * delay)]
                is_missing |= np.isnan(point)
                for j in range(i + 1, order):
                    code += values[i] * (row[t + uint64(j * delay)] <= point + margin)
            codes[t] = n_codes if is_missing else code
        for code in codes:
            counts[index, code] += 1
    return counts[:, :-1]


def envelope_patterns(
    x: Array, slack: Array, order: int, delays: Sequence[tuple[int, int]]
) -> Array:
    """Return the roots of the frequencies, as (n_epochs, len(delays), order!)."""
    rows, n_codes = frozen(x.reshape(-1, x.shape[2])), math.factorial(order)
    parts = []
    for step in dict.fromkeys(step for step, _ in delays):
        envelopes = _envelopes(rows, step)
        for delay in (delay for of_step, delay in delays if of_step == step):
            counts = _count_patterns(
                envelopes, 2 * step * slack, place_values(order), delay, n_codes
            ).reshape(*x.shape[:2], n_codes)
            totals = counts.sum(axis=2, keepdims=True)
            parts.append(nan_mean(counts / np.where(totals, totals, np.nan), axis=1))
    return np.sqrt(np.stack(parts, axis=1))


@jit
def relative_ranks(rows: Array, slack: Array) -> Array:
    """Give each value the share of its row that lies below it; ties count half."""
    out = np.empty(rows.shape)
    for index, place in np.ndindex(rows.shape):
        below = up_to = n_known = 0
        for other in rows[index]:
            below += other < rows[index, place] - slack[index]
            up_to += other <= rows[index, place] + slack[index]
            n_known += not np.isnan(other)
        out[index, place] = (below + up_to) / (2 * n_known) if up_to else np.nan
    return out
