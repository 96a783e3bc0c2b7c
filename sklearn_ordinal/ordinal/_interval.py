"""The permutation entropy of a series, with its uncertainty."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, stats
from scipy.special import entr

from .._data._reading import rate_of, read_series
from .._data._samples import to_float
from .._engine._embedding import check_embedding
from .._engine._encoding import encode_block
from .._engine._windows import to_samples
from .._utils._messages import warn
from .._utils._numbers import centred, indices, ratio, unit_scale
from .._utils._params import check_bool, check_real
from .._utils._typing import Array, Length

_N_RUNS = 10
_LEAST_PER_PATTERN = 2
_LEAST_INDEPENDENT = 40  # the samples that a series must be worth


class EntropyInterval(NamedTuple):
    """A permutation entropy with its uncertainty; each field has one for each series.

    Attributes
    ----------
    estimate : float or ndarray
        The entropy without most of its bias, but at most the largest possible one.
    standard_error : float or ndarray
        Its standard error, with nine degrees of freedom.
    low, high : float or ndarray
        The ends of the interval.

    See Also
    --------
    entropy_interval : Gives it.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import entropy_interval
    >>> float(entropy_interval(range(100), 3).high)
    0.0
    """

    estimate: Any
    standard_error: Any
    low: Any
    high: Any


def entropy_interval(
    x: ArrayLike,
    order: int = 4,
    delay: Length = 1,
    *,
    normalize: bool = False,
    confidence: float = 0.95,
) -> EntropyInterval:
    """Estimate the permutation entropy of a series' process, with an interval.

    It leaves out each tenth of the series in turn (a block jackknife), so it holds
    although neighbouring patterns depend on each other. It also removes most of the
    bias of short series. The process must be stationary.

    The standard error and the interval are NaN, with a warning, for a series that is
    worth too few independent samples, as a narrow rhythm is.

    Parameters
    ----------
    %(series)s
    order : int, default=4
        The points in a pattern. A series needs twice as many patterns as are possible.
    delay : int or str, default=1
        The samples from one point to the next. A text is a duration, such as "8ms".
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    confidence : float, default=0.95
        The share of such intervals that hold the true entropy.

    Returns
    -------
    result : EntropyInterval
        The `estimate`, `standard_error`, `low` and `high` of each series, in nats.

    See Also
    --------
    permutation_entropy : The entropy of the series itself.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.ordinal import entropy_interval
    >>> walk = np.random.default_rng(0).normal(size=2000).cumsum()
    >>> found = entropy_interval(walk, 3)
    >>> bool(found.low < 2.5 * np.log(2) < found.high)  # that of any random walk
    True
    """
    embedding = check_embedding(
        order, to_samples(delay, "delay", rate_of(x)), "falling", "raise"
    )
    confidence = check_real(confidence, "confidence", 0, 1)
    maximum = 1 if check_bool(normalize, "normalize") else math.log(embedding.n_codes)
    epochs = read_series(x)
    epochs.refuse_gaps("the runs of an interval")
    n_needed = max(_LEAST_PER_PATTERN * embedding.n_codes, _LEAST_INDEPENDENT)
    epochs.check_length(embedding.reach + n_needed, f"An interval at order={order}")

    parts = []
    for origin, batch in epochs.batches(lambda n_times: 16 * n_times):
        samples = batch.reshape(-1, batch.shape[2])
        codes = encode_block(batch, origin, embedding).reshape(samples.shape)
        part = _jackknife(codes[:, : -embedding.reach], embedding.n_codes, confidence)
        worth = _independent_samples(to_float(samples), embedding.delay)
        part[1:, worth < _LEAST_INDEPENDENT] = np.nan
        parts.append(part)
    fields = maximum * np.hstack(parts)
    if n_withheld := np.isnan(fields[1]).sum():
        warn(
            f"{n_withheld} of {fields.shape[1]} series repeat themselves so closely "
            f"that they are worth under {_LEAST_INDEPENDENT} independent samples. "
            f"Their intervals are withheld as NaN; longer series get one."
        )
    return EntropyInterval(*fields.reshape(4, *epochs.leading))


def _jackknife(codes: Array, n_codes: int, confidence: float) -> Array:
    """Return the four fields for each row of codes, as shares of the maximum."""
    n_series, n_patterns = codes.shape
    runs = (
        indices(n_series)[:, None] * _N_RUNS
        + indices(n_patterns) * _N_RUNS // n_patterns
    )
    counts = np.bincount(
        (runs * n_codes + codes).ravel(), minlength=n_series * _N_RUNS * n_codes
    )
    counts = counts.reshape(n_series, _N_RUNS, n_codes)
    totals = counts.sum(axis=1)
    plain, without_each = _entropy(totals), _entropy(totals[:, None] - counts)

    estimate = _N_RUNS * plain - (_N_RUNS - 1) * without_each.mean(axis=1)
    # A part of the correction is added, for the bias that it leaves.
    error = np.hypot(
        math.sqrt(_N_RUNS - 1) * without_each.std(axis=1), (estimate - plain) / 4
    )
    reach = stats.t.ppf((1 + confidence) / 2, _N_RUNS - 1) * error
    # Near the maximum an entropy hardly varies, but a lower true one would vary more.
    k = reach**2 / np.maximum(1 - plain, 1e-12)
    low = estimate - k / 2 - np.sqrt(reach**2 + k**2 / 4)
    return np.array([estimate, error, low, estimate + reach]).clip(0, 1)


def _entropy(counts: Array) -> Array:
    shares = counts / counts.sum(axis=-1, keepdims=True)
    return entr(shares).sum(axis=-1) / math.log(counts.shape[-1])


def _independent_samples(x: Array, delay: int) -> Array:
    """Say what each series is worth, by how long its steps stay correlated."""
    scaled = x / unit_scale(x, axis=-1)
    steps = centred(scaled[:, delay:] - scaled[:, :-delay])
    n, size = steps.shape[1], fft.next_fast_len(2 * steps.shape[1], real=True)
    products = fft.irfft(abs(fft.rfft(steps, size)) ** 2, size)
    correlations = ratio(products[:, 1 : n // 8 + 1], products[:, :1])
    return n / (1 + 2 * np.sum(correlations**2, axis=1))
