"""Ordinal measures on windows: the estimator, and what it shares with the functions."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._data._description import Description
from .._data._epochs import Epochs
from .._data._reading import rate_of, read_series
from .._engine._columns import Column, channels_or_none
from .._engine._embedding import (
    MAX_ORDER,
    MAX_TABLE_ORDER,
    bridge_gaps,
    check_embeddings,
    omitting_nan,
    refuse_split,
)
from .._engine._extractor import Extractor, check_measures
from .._engine._loops import apply_to_series
from .._engine._windowed import WindowedTransformer
from .._engine._windows import Block, Windows, check_scales
from .._kernels._patterns import MAX_SMALL_ORDER
from .._utils._params import check_bool, check_real, is_sequence, to_samples
from .._utils._typing import Array, Delay, Length, Measures, Names, Scale
from ._measures import MEASURES, OrdinalMeasure, measure_of
from ._patterns import Patterns, Shared


class OrdinalExtractor(Extractor):
    pools_trials = True

    def __init__(
        self,
        measures: Any,
        order: Any,
        delay: Any,
        ties: Any,
        nan_policy: Any,
        normalize: Any = False,
        alpha: Any = 2.0,
        *,
        scale: Any = 1,
    ) -> None:
        self.names = check_measures(measures, MEASURES)
        self.dense = any(self.measure(name).dense for name in self.names)
        most = MAX_TABLE_ORDER if self.dense else MAX_ORDER
        self.embeddings = check_embeddings(order, delay, ties, nan_policy, most)
        self.scales = check_scales(scale)
        self.normalize = check_bool(normalize, "normalize")
        # Up to 30, the power of the smallest frequency does not vanish.
        self.alpha = check_real(alpha, "alpha", 0, 30, closed=True)
        self.widest = max(self.embeddings)
        self.allow_nan = self.widest.omit_nan
        self.ample_length = (self.widest.n_codes + self.widest.reach) * max(self.scales)
        for name in self.names:
            if self.measure(name).follows_codes:
                refuse_split(self.widest, name)

    def measure(self, name: str) -> OrdinalMeasure:
        function = self.names[name]
        return MEASURES[name] if function is None else measure_of(function)

    def compute(self, block: Block) -> Array:
        parts = list(map(self._at_scale, block.at_scales(self.scales, self.embeddings)))
        values = parts[0] if len(parts) == 1 else np.stack(parts, axis=2)
        return values.reshape(len(values), -1, values.shape[-1])

    def _at_scale(self, block: Block) -> Array:
        n_epochs, n_channels, n_times = block.samples.shape
        widths = [n_channels if self.measure(n).per_channel else 1 for n in self.names]
        n_windows = block.windows.count(n_times)
        out = np.empty((n_epochs, sum(widths), len(self.embeddings), n_windows))
        for index, (of_all, of_signals) in enumerate(self._patterns(block)):
            values = [
                self._measure(n, of_all if self.measure(n).per_channel else of_signals)
                for n in self.names
            ]
            np.concatenate(values, axis=1, out=out[:, :, index])
        return out.reshape(n_epochs, -1, n_windows)

    def _patterns(self, block: Block) -> Iterator[tuple[Patterns, Patterns]]:
        """Yield, for each delay, those of all channels and those that are pooled."""
        of_all = Shared(block, self.embeddings).patterns(self.alpha)
        signals = block.of_signals(self.allow_nan)
        if signals is block:
            return ((patterns, patterns) for patterns in of_all)
        of_signals = Shared(signals, self.embeddings).patterns(self.alpha)
        return zip(of_all, of_signals, strict=True)

    def omitting(self) -> Self:
        omitting = super().omitting()
        omitting.embeddings = omitting_nan(self.embeddings)
        return omitting

    def _measure(self, name: str, patterns: Patterns) -> Array:
        measure = self.measure(name)
        values = measure.compute(patterns)
        if self.normalize and measure.maximum:
            return np.minimum(values / measure.maximum(patterns), 1)
        return values

    def over_trials(self, block: Block) -> Array:
        parts = [
            self._at_scale(coarse.trials_in_a_row(self.widest.delay))
            for coarse in block.at_scales(self.scales, self.embeddings)
        ]
        return np.stack(parts, axis=2).reshape(len(parts[0]), -1).T

    def columns(self, channels: Sequence[str], length: int) -> list[Column]:
        return [
            Column(
                name, channel, delay=embedding.delay, scale=scale, order=embedding.order
            )
            for name in self.names
            for channel in channels_or_none(channels, self.measure(name).per_channel)
            for embedding in self.embeddings
            for scale in self.scales.values()
        ]

    def harm_of_flat(self, n_channels: int) -> str:
        joint = [name for name in self.names if not self.measure(name).per_channel]
        if joint and n_channels > 1 and not self.widest.split:
            return f"distorts {' and '.join(joint)}"
        return self.widest.harm_of_flat

    def across_gaps(self, epochs: Epochs) -> tuple[Extractor, Epochs]:
        if max(self.scales) > 1:
            return super().across_gaps(epochs)
        return self.omitting(), bridge_gaps(epochs, self.embeddings)[0]

    def min_length(self) -> tuple[int, str]:
        n_points = max(self.measure(name).n_points(self.widest) for name in self.names)
        scale = max(self.scales)
        settings = self.widest.min_length()[1]
        length = ((n_points - 1) * self.widest.delay + 1) * scale
        return length, f"{settings} at scale={scale}" if scale > 1 else settings

    def footprint(self, windows: Windows) -> int:
        n_outputs = len(self.names) * len(self.embeddings) * len(self.scales)
        incremental = all(self.measure(name).incremental for name in self.names)
        n_entries = 0 if incremental else min(self.widest.n_codes, windows.length)
        if self.widest.split:  # weighted measures then copy each window
            n_entries = self.widest.n_codes + windows.length
        n_entries = self.widest.n_codes if self.dense else n_entries
        # Costly measures, and sorting the codes of high orders, need 8-byte copies.
        heavy = self._measure_nanoseconds() > 4 or self.widest.order > MAX_SMALL_ORDER
        copied = 2 * windows.length if max(self.scales) > 1 else 0
        return max(
            (4 if heavy else 1) * windows.step, copied, 8 * n_outputs, 2 * n_entries
        )

    def _measure_nanoseconds(self) -> float:
        return sum(self.measure(name).nanoseconds for name in self.names)

    def nanoseconds(self, windows: Windows) -> float:
        each = self.widest.nanoseconds + self._measure_nanoseconds()
        return each * len(self.embeddings) * len(self.scales) * self.footprint(windows)

    def warn_if_unreliable(self, length: int, n_channels: int) -> None:
        self.widest.warn_if_undersampled(length // max(self.scales))


class WindowedEntropyFeatures(WindowedTransformer):
    """Describe each epoch by entropies and other measures of its ordinal patterns.

    Columns run measure, channel, delay, summary, and are named like
    `entropy__Fp1__delay4__mean`. Measures of all channels together have no channel.

    Parameters
    ----------
    %(order)s
    %(delay)s
    %(ties)s
    measures : str, callable or a sequence of those, \
    default=("entropy", "pooled_entropy", "contingency")
        Each is defined by a function in `sklearn_ordinal.ordinal`, and they share one
        pass of encoding. Any of
        %(ordinal_measures)s
        A function gets pattern frequencies, `(n_windows, order!)` and indexed by code,
        and returns a number for each row. It allows orders up to 10.
    scale : int or sequence of int, default=1
        First average each window in runs of so many samples, which `delay` then
        counts. Each scale gives columns of its own, named like `__delay1__scale4`.
    normalize : bool, default=False
        Divide each entropy by its maximum. Other measures stay as they are.
    alpha : float, default=2.0
        The order of the Rényi and Tsallis entropies, from 0 to 30.
    %(window)s
    %(step)s
    %(summary)s
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN. A window with none left gives
        NaN, which summaries skip.
    %(channel_names)s
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    %(input_attributes)s

    See Also
    --------
    OrdinalPatternCounter : The frequencies behind these measures.
    WindowedSignalFeatures : Amplitude, which the patterns ignore.

    References
    ----------
    %(bandt2002)s
    %(keller2003)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> X = np.random.default_rng(0).normal(size=(10, 2, 512))
    >>> features = WindowedEntropyFeatures(window=128, channel_names=["C3", "C4"])
    >>> features.fit_transform(X).shape
    (10, 4)
    >>> features.get_feature_names_out()[0]
    'entropy__C3__delay1__mean'
    """

    def __init__(
        self,
        order: int = 4,
        delay: Delay = 1,
        *,
        ties: str = "falling",
        measures: Measures = ("entropy", "pooled_entropy", "contingency"),
        scale: Scale = 1,
        normalize: bool = False,
        alpha: float = 2.0,
        window: Length | None = None,
        step: Length | None = None,
        summary: Names | None = "mean",
        nan_policy: str = "raise",
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.order = order
        self.delay = delay
        self.ties = ties
        self.measures = measures
        self.scale = scale
        self.normalize = normalize
        self.alpha = alpha
        self.window = window
        self.step = step
        self.summary = summary
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> OrdinalExtractor:
        return OrdinalExtractor(
            self.measures,
            self.order,
            delay,
            self.ties,
            self.nan_policy,
            self.normalize,
            self.alpha,
            scale=self.scale,
        )


def apply_measure(
    name: str, x: ArrayLike, order: int, delay: Delay, scale: Scale, *options: Any
) -> Any:
    delay = to_samples(delay, "delay", rate_of(x))
    extractor = OrdinalExtractor(name, order, delay, *options, scale=scale)
    trailing: tuple[int, ...] = (
        (len(extractor.embeddings),) if is_sequence(delay) else ()
    )
    if is_sequence(scale):
        trailing += (len(extractor.scales),)
    series = read_series(x, multichannel=not MEASURES[name].per_channel, can_omit=True)
    return apply_to_series(extractor, series, trailing)
