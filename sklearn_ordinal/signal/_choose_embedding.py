"""Choosing the delay and the dimension of an embedding, without labels."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree
from scipy.special import entr
from sklearn.utils import Bunch

from .._data._reading import read_series
from .._utils._messages import warn
from .._utils._numbers import ceil_divide, spread_sample, unit_scale
from .._utils._params import check_int, to_samples
from .._utils._typing import Array, Length

_LEAST_SAMPLES, _LONGEST_DEFAULT_DELAY, _N_CHANCE_DELAYS = 100, 200, 30
# Coarser bins put the minimum late. Without the blur, in bins, a clean rhythm gives a
# jagged curve, whose first dip would pass for the minimum.
_MOST_BINS, _BLUR = 64, 0.75
_OUTLYING = 0.002  # the share at either end that does not widen the bins
_MOST_STRETCH, _MOST_DISTANCE = 15, 2  # Kennel's two criteria
_FEW_FALSE, _LEAST_BY_CHANCE = 0.01, 0.03
_N_PROBES, _LEAST_PROBES = (
    2000,
    20,
)  # the states that are tried: in all, and in a series


def choose_embedding(
    x: ArrayLike, *, max_delay: Length | None = None, max_dimension: int = 10
) -> Bunch:
    """Choose the delay and the dimension that unfold a series.

    The delay is the first minimum of the mutual information between `x[t]` and
    `x[t + delay]` (Fraser & Swinney, 1986), or the first at which it is no more than
    chance. The dimension is the first at which under 1% of the nearest neighbours are
    false (Kennel, Brown & Abarbanel, 1992). If a curve has no such point, as for noise
    and for most EEG, the result is None, with a warning. A series that repeats its
    samples exactly has exact neighbours, and may get too low a dimension.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        The series, with time last. Their curves are averaged.
    max_delay : int or str, default=None
        The longest delay to try, in samples or as a duration. By default a tenth of
        the series, and at most 200 samples.
    max_dimension : int, default=10
        The highest dimension to try.

    Returns
    -------
    choice : Bunch
        `delay` in samples and `dimension`; `mutual_information` in nats, at the
        `delays` from 0 on; and the share of `false_neighbours` at the `dimensions`
        from 1 on, which is NaN without a delay or where the series are too short.

    See Also
    --------
    sklearn_ordinal.RecurrenceFeatures : Takes a `dimension` and a `delay`.
    prediction_error : Takes a `dimension`.

    References
    ----------
    %(fraser1986)s
    %(kennel1992)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import choose_embedding
    >>> t = np.arange(5000)
    >>> choice = choose_embedding(np.sin(t / 9) + np.sin(t / 9 / 2**0.5))
    >>> choice.delay  # about a quarter of the mean period
    16
    """
    dimensions = np.arange(check_int(max_dimension, "max_dimension", high=100)) + 1
    rows, sfreq = _read(x)
    n_times = rows.shape[1]
    longest = min(n_times // 10, _LONGEST_DEFAULT_DELAY)
    if max_delay is not None:
        given = to_samples(max_delay, "max_delay", sfreq)
        longest = check_int(given, "max_delay", 2, n_times // 2)

    information = _mean_information(rows, longest)
    shuffled = np.random.default_rng(0).permuted(rows, axis=1)
    chance = _mean_information(shuffled, _N_CHANCE_DELAYS)[1:]
    delay = _first_minimum(information, chance.mean() + 4 * chance.std())
    false, dimension = np.full(dimensions.size, np.nan), None
    if delay is None:
        warn(
            f"The mutual information has no minimum below a delay of {longest}, so "
            "there is no delay and no dimension. Raise max_delay, or remove slow drift."
        )
    else:
        false = _false_shares(rows, delay, dimensions)
        dimension = _first_dimension(false, partial(_false_shares, shuffled, delay))
    return Bunch(
        delay=delay,
        dimension=dimension,
        delays=np.arange(longest + 1),
        mutual_information=information,
        dimensions=dimensions,
        false_neighbours=false,
    )


def _read(x: Any) -> tuple[Array, float | None]:
    """Return the series as standardised rows, and their rate."""
    epochs = read_series(x)
    epochs.refuse_gaps("an embedding")
    epochs.check_length(_LEAST_SAMPLES, "Choosing an embedding")
    epochs.check_samples(allow_nan=False)
    rows = np.vstack([x[epochs.description.signals] for x in epochs.floats()])
    rows /= unit_scale(rows, axis=1)
    if (flat := np.flatnonzero(np.ptp(rows, axis=1) == 0)).size:
        raise ValueError(
            f"Series {flat[0]} is constant, and has no embedding. Drop it."
        )
    return rows / rows.std(axis=1, keepdims=True), epochs.description.sfreq


def _mean_information(rows: Array, longest: int) -> Array:
    return np.mean([_information(row, longest) for row in rows], axis=0)


def _information(x: Array, longest: int) -> Array:
    """Return the mutual information at each delay from 0."""
    n_bins = min(_MOST_BINS, math.isqrt(x.size))
    low, high = np.quantile(x, [_OUTLYING, 1 - _OUTLYING])
    bins = np.digitize(x, np.linspace(low, high, n_bins + 1)[1:-1])
    curve = np.empty(longest + 1)
    for delay in range(longest + 1):
        cells = bins[: x.size - delay] * n_bins + bins[delay:]
        counts = np.bincount(cells, minlength=n_bins**2).reshape(n_bins, n_bins)
        joint = gaussian_filter(counts / cells.size, _BLUR)
        margins = entr(joint.sum(axis=0)).sum() + entr(joint.sum(axis=1)).sum()
        curve[delay] = margins - entr(joint).sum()
    return curve


def _first_minimum(curve: Array, floor: float) -> int | None:
    for delay in range(1, curve.size - 1):
        # A wiggle of the estimate is no minimum: it must last for a quarter more.
        later = curve[delay + 1 : delay + 1 + ceil_divide(delay, 4)]
        if curve[delay] <= max(later.min(), floor):
            return delay
    return None


def _false_shares(rows: Array, delay: int, dimensions: Array) -> Array:
    n_probes = max(_N_PROBES // len(rows), _LEAST_PROBES)
    shares = np.full(dimensions.size, np.nan)
    for place, dimension in enumerate(dimensions.tolist()):
        n_states = rows.shape[1] - dimension * delay
        if n_states >= max(_LEAST_SAMPLES / 2, 4 * delay):
            each = [_false_share(row, delay, dimension, n_probes) for row in rows]
            shares[place] = np.mean(each)
    return shares


def _false_share(x: Array, delay: int, dimension: int, n_probes: int) -> float:
    """Return how often nearest neighbours part in the next dimension."""
    points = sliding_window_view(x, dimension * delay + 1)[:, ::delay]
    states, following = points[:, :-1], points[:, -1]
    probes = np.flatnonzero(spread_sample(len(states), min(n_probes, len(states))))
    # States within a delay are close only because they follow each other.
    distances, found = KDTree(states).query(states[probes], 2 * delay + 2)
    nearest = np.arange(probes.size), np.argmax(abs(found - probes[:, None]) > delay, 1)
    distance = distances[nearest]
    added = abs(following[probes] - following[found[nearest]])
    stretches = added > _MOST_STRETCH * distance + 1e-9  # which is beyond rounding
    return float(np.mean(stretches | (np.hypot(distance, added) > _MOST_DISTANCE)))


def _first_dimension(false: Array, of_shuffled: Callable[[Array], Array]) -> int | None:
    if (enough := np.flatnonzero(false < _FEW_FALSE)).size:
        # A spike widens the spread until no neighbour seems false, shuffled or not.
        (by_chance,) = of_shuffled(enough[:1] + 1)
        if by_chance > _LEAST_BY_CHANCE:
            return int(enough[0]) + 1
        fault = "are as rare when the samples are shuffled"
    else:
        n_tried = np.count_nonzero(~np.isnan(false))
        fault = f"stay above {_FEW_FALSE:.0%} up to dimension {n_tried}"
    warn(
        f"False neighbours {fault}, so the series has no dimension there. It is noisy, "
        "or too short."
    )
    return None
