"""Mutual information and transfer entropy of symbol sequences, in nats."""

from typing import NamedTuple

import numpy as np

from .._kernels._entropy import joint_entropy, k_log_k_up_to
from .._utils._jit import frozen
from .._utils._numbers import pair_keys, without_noise
from .._utils._typing import Array


class Sequences(NamedTuple):
    values: Array  # (n_windows, n_channels, n_times), below `size`
    size: int


def _entropy(a: Sequences, b: Sequences, pairs: Array) -> Array:
    first = frozen(a.values, np.uint32)
    second = frozen(b.values, np.uint32)
    return joint_entropy(
        first, second, a.size, b.size, frozen(pairs), k_log_k_up_to(a.values.shape[2])
    )


def _single_entropy(a: Sequences) -> Array:
    nothing = Sequences(np.zeros_like(a.values), 1)
    return _entropy(a, nothing, np.arange(a.values.shape[1]).repeat(2).reshape(-1, 2))


def mutual_information(symbols: Sequences, pairs: Array) -> Array:
    separate = _single_entropy(symbols)[:, pairs].sum(axis=-1)
    return without_noise(separate - _entropy(symbols, symbols, pairs))


def transfer_entropy(symbols: Sequences, pairs: Array, lag: int) -> Array:
    """Return what each source tells of its target's future beyond its present."""
    values, size = symbols
    present = Sequences(values[..., :-lag], size)
    step = Sequences(
        present.values.astype(np.uint32) * size + values[..., lag:], size**2
    )
    alone = (_single_entropy(step) - _single_entropy(present))[:, pairs[:, 1]]
    # The entropy of both presents is the same in either direction.
    unordered = np.sort(pairs)
    _, firsts, places = np.unique(
        pair_keys(unordered), return_index=True, return_inverse=True
    )
    both = _entropy(present, present, unordered[firsts])[:, places]
    return without_noise(alone - _entropy(present, step, pairs) + both)
