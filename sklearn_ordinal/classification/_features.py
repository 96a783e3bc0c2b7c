"""The estimator of the default features."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._data._epochs import Epochs
from .._engine._columns import Column
from .._engine._summaries import summarise
from .._engine._transformers import SeriesTransformer
from .._utils import _limits
from .._utils._limits import check_output_size
from .._utils._parallel import run_tasks
from .._utils._params import check_bool, check_int, check_several
from .._utils._typing import Array, Delay
from ._blocks import WEIGHTS, Plan, make_plan
from ._screening import AmplitudeRange, screen

_NANOSECONDS = 50  # for a sample, roughly
_REMEDY = "Pass fewer epochs at a time"


class OrdinalFeatures(SeriesTransformer):
    """Describe each epoch by the default features, scaled for any learner.

    There are four blocks: the roots of the pooled pattern frequencies, each channel's
    weighted entropy, the matrix logarithm of the sign covariance, and each channel's
    log line length. Each column is standardised, and the blocks then share a total
    variance of 1 as 3 : 1 : 3 : 1.

    NaN is skipped, and so is a channel that is constant through an epoch. What cannot
    be computed for that reason gets its mean from training, which is 0.

    Parameters
    ----------
    amplitude : bool, default=True
        If False, the line length is left out, and the channels' gains do not matter.
    delay : int, str or a sequence of those, default=None
        The delays of all blocks. By default they fall by octaves from 1/4 s to 1/256 s,
        and by half octaves for the patterns. They shrink for epochs under 1.5 s. A text
        is a duration, such as "16ms".
    sfreq : float, default=None
        Sampling rate in Hz, where the input carries none. Without any, the delays are
        those of 256 Hz.
    channel_names : sequence of str, default=None
        Names for the columns; by default the input's own.
    %(n_jobs)s

    Attributes
    ----------
    pattern_order_, order_ : int
        The orders of the pooled patterns and of the entropy: 5 and 4, or less for
        epochs under 240 and 48 samples.
    pattern_delays_, delays_ : tuple of int
        The delays of the pooled patterns, and those of the other blocks.
    blocks_ : ndarray of str
        The block of each column: "patterns", "entropy", "coupling" or "amplitude".
    mean_, scale_ : ndarray
        What is subtracted from each column, and what it is then divided by.
    %(input_attributes)s

    See Also
    --------
    OrdinalPatternClassifier : The default classifier on these features.

    Examples
    --------
    >>> from sklearn_ordinal import OrdinalFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> X = make_seizure_eeg(1, 10, random_state=0).data  # simulated
    >>> features = OrdinalFeatures(sfreq=256)
    >>> features.fit_transform(X).shape, features.delays_
    ((10, 1684), (1, 2, 4, 8, 16, 32, 64))
    """

    _learnt_with = ("amplitude", "delay")
    _allows_nan = True

    def __init__(
        self,
        amplitude: bool = True,
        delay: Delay | None = None,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.amplitude = amplitude
        self.delay = delay
        self.sfreq = sfreq
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    @property
    def _reads_amplitude(self) -> bool:
        return "amplitude" in self.blocks_

    @property
    def _plan(self) -> Plan:
        return Plan(
            n_channels=self.n_channels_in_,
            pattern_order=self.pattern_order_,
            pattern_delays=self.pattern_delays_,
            order=self.order_,
            delays=self.delays_,
            amplitude=self._reads_amplitude,
        )

    def _make_plan(self, epochs: Epochs) -> Plan:
        epochs.check_length(2, "A pattern")
        delays = None
        if self.delay is not None:
            given = self._delay_at(epochs.description.sfreq)
            delays = check_several(given, "delay", check_int)
        plan = make_plan(
            epochs.n_channels,
            int(epochs.lengths.min()),
            epochs.description.sfreq,
            delays,
            check_bool(self.amplitude, "amplitude"),
        )
        if delays:
            epochs.check_length(plan.min_length, f"delay={max(delays)}")
        return plan

    def _raw_batches(self, plan: Plan, epochs: Epochs) -> Iterator[Array]:
        batches = plan.batches(epochs)
        work = epochs.size * _NANOSECONDS
        return run_tasks(plan.compute, batches, n_jobs=self.n_jobs, nanoseconds=work)

    def _raw(self, plan: Plan, epochs: Epochs) -> Array:
        out = np.empty((len(epochs), plan.n_columns))
        filled = 0
        for rows in self._raw_batches(plan, epochs):
            out[filled : filled + len(rows)] = rows
            filled += len(rows)
        return out

    def _learn(
        self, plan: Plan, batches: Iterator[Array], amplitudes: AmplitudeRange
    ) -> None:
        mean, std = summarise((rows.T for rows in batches), ("mean", "std")).T
        sizes = plan.block_sizes
        total = sum(WEIGHTS[block] for block in sizes)
        of_blocks = [WEIGHTS[block] / total / size for block, size in sizes.items()]
        shares = np.repeat(of_blocks, list(sizes.values()))
        self.pattern_order_ = plan.pattern_order
        self.pattern_delays_ = plan.pattern_delays
        self.order_ = plan.order
        self.delays_ = plan.delays
        self.blocks_ = np.repeat(list(sizes), list(sizes.values()))
        self._amplitudes = amplitudes if plan.amplitude else None
        self.mean_ = mean
        # What varies only by rounding must not be blown up.
        self.scale_ = np.where(std > 1e-10, std, 1) / np.sqrt(shares)

    def _scaled(self, rows: Array) -> Array:
        for part in _parts(rows):
            part -= self.mean_
            part /= self.scale_
            part[np.isnan(part)] = 0
        return rows

    def _fit(self, epochs: Epochs) -> None:
        plan, amplitudes = self._make_plan(epochs), screen(epochs)
        self._learn(plan, self._raw_batches(plan, epochs), amplitudes)

    def _fit_transform(self, epochs: Epochs) -> Array:
        plan = self._make_plan(epochs)
        check_output_size(len(epochs), plan.n_columns, _REMEDY)
        return self._fit_rows(plan, epochs, screen(epochs))

    def _fit_rows(
        self, plan: Plan, epochs: Epochs, amplitudes: AmplitudeRange
    ) -> Array:
        rows = self._raw(plan, epochs)
        self._learn(plan, _parts(rows), amplitudes)
        return self._scaled(rows)

    def _checked_plan(self, epochs: Epochs) -> Plan:
        epochs.check_length(2, "A pattern")
        screen(epochs, self._amplitudes)
        self._plan.warn_if_too_short(epochs)
        return self._plan

    def _transform(self, epochs: Epochs) -> Array:
        check_output_size(len(epochs), self.mean_.size, _REMEDY)
        return self._scaled(self._raw(self._checked_plan(epochs), epochs))

    def _batches(self, epochs: Epochs) -> Iterator[Array]:
        """Yield the rows of `transform` a few at a time."""
        return map(self._scaled, self._raw_batches(self._checked_plan(epochs), epochs))

    def _columns(self, channels: Sequence[str]) -> Iterator[Column]:
        return self._plan.columns(channels)


def _parts(rows: Array) -> Iterator[Array]:
    size = max(1, _limits.BLOCK_SIZE // rows.shape[1])
    return (rows[first : first + size] for first in range(0, len(rows), size))
