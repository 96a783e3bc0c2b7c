"""Signal measures on windows: the estimator, and what it shares with the functions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._data._description import Description, compare
from .._data._epochs import Epochs
from .._data._reading import rate_of, read_series
from .._engine._columns import Column, channels_or_none
from .._engine._extractor import Extractor, check_measures, longest_need
from .._engine._loops import apply_to_series
from .._engine._windowed import WindowedTransformer
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._params import check_nan_policy, to_samples
from .._utils._typing import Array, Delay, Length, Measures, Names, Scale
from ._measures import MEASURES, SignalMeasure, measure_of
from ._series import Series
from ._settings import SignalSettings, check_signal_settings

_LOG_FLOOR = 1e-40  # below any real power, even that of MEG in tesla squared

LAST_AXIS = (-1,)


class SignalExtractor(Extractor):
    def __init__(
        self, measures: Any, settings: SignalSettings, nan_policy: Any = "raise"
    ) -> None:
        names = check_measures(measures, MEASURES)
        self.names, self.settings = names, settings
        self.columns_follow_length = any(self.measure(n).follows_length for n in names)
        self.uses_rate = any(self.measure(name).needs_rate for name in names)
        self.reads_amplitude = any(self.measure(name).reads_amplitude for name in names)
        self.allow_nan = check_nan_policy(nan_policy)

    def measure(self, name: str) -> SignalMeasure:
        function = self.names[name]
        return MEASURES[name] if function is None else measure_of(function)

    def harm_of_flat(self, n_channels: int) -> str:
        logs = self.settings.log and any(self.measure(n).takes_log for n in self.names)
        return f"gives a logarithm of {np.log(_LOG_FLOOR):.1f}" if logs else ""

    def n_columns(self, n_channels: int, length: int) -> int:
        if self.uses_rate:
            self.settings.frequencies(length)  # which asks for the rate
        return super().n_columns(n_channels, length)

    def compute(self, block: Block) -> Array:
        series = Series(*block.cut(self.allow_nan), self.settings)
        columns = []
        for name in self.names:
            if self.measure(name).per_channel or not block.origin.description.stimuli:
                values = self.measure(name).compute(series)
            else:
                signals = block.of_signals(self.allow_nan).cut(self.allow_nan)
                values = self.measure(name).compute(Series(*signals, self.settings))
            if self.settings.log and self.measure(name).takes_log:
                values = np.log(np.maximum(values, _LOG_FLOOR))
            if self.measure(name).per_channel and series.missing.any():
                values = values.astype(np.float64)
                values[series.missing] = np.nan
            windows_last = np.moveaxis(values, 2, -1)
            columns.append(windows_last.reshape(len(values), -1, values.shape[2]))
        return np.concatenate(columns, axis=1, dtype=np.float64)

    def fill_from_the_rest(self, block: Block, values: Array) -> None:
        """Do so for the measures of one channel that ignore the order of time."""
        n_channels, n_times = block.samples.shape[1:]
        columns = list(self.columns(list(map(str, range(n_channels))), n_times))
        for place, column in enumerate(columns):
            if column.channel is None or self.measure(column.measure).follows_time:
                continue
            alone = SignalExtractor(column.measure, self.settings)
            for epoch in np.flatnonzero(np.isnan(values[:, place, 0])):
                if rest := block.known_together(epoch, [int(column.channel)]):
                    values[epoch, place] = alone.compute(rest).item()

    def columns(self, channels: Sequence[str], length: int) -> Iterator[Column]:
        for name in self.names:
            measure = self.measure(name)
            variants = measure.variants(self.settings, length)
            for channel in channels_or_none(channels, measure.per_channel):
                yield from (Column(name, channel, **fields) for fields in variants)

    def across_gaps(self, epochs: Epochs) -> tuple[Extractor, Epochs]:
        if any(self.measure(name).follows_time for name in self.names):
            return super().across_gaps(epochs)
        return self, replace(epochs, seams={})

    def min_length(self) -> tuple[int, str]:
        return longest_need(
            {n: self.measure(n).min_length(self.settings) for n in self.names}
        )

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, WINDOW_COPIES * windows.length)

    def nanoseconds(self, windows: Windows) -> float:
        return windows.length * sum(
            self.measure(name).nanoseconds for name in self.names
        )


class WindowedSignalFeatures(WindowedTransformer):
    """Describe each epoch by amplitude, spectrum, complexity and predictability.

    Ordinal features ignore amplitude; these are the other half of a `FeatureUnion`.
    Most follow Albano et al. (2008). Columns run measure, channel, then delay, band
    or frequency, then summary, as in `band_power__Fp1__8-13Hz__mean`.

    Parameters
    ----------
    measures : str, callable or a sequence of those, \
    default=("variance", "line_length", "lempel_ziv")
        Each is defined by the function of that name in `sklearn_ordinal.signal`. Any of
        %(signal_measures)s
        A function gets windows, `(n_windows, n_times)`, and returns a number for each.
    delay : int, str or a sequence of those, default=1
        The lags of "line_length" and "line_length_range". A text is a duration, such as
        "16ms".
    log : bool, default=False
        Take the logarithm of the variance, the line length and its range, Pearson's
        kurtosis and band power. A flat channel gives ln(1e-40), and a warning.
    %(sfreq)s
    bands : sequence or dict of (low, high), default=None
        In Hz, without the upper edge; by default 0.5-4, 4-8, 8-13, 13-30 and 30-45.
    detrend : bool, default=True
        Remove a straight line before Lempel-Ziv, redundancy and prediction error.
    dimension : int, default=3
        Samples that "prediction_error" matches.
    blind : int, default=None
        How many recent matches it ignores; by default the autocorrelation time.
    %(taper)s
    order : int, default=2
        Samples in a template of "sample_entropy" or a word of "dispersion_entropy",
        up to 10.
    tolerance : float, default=0.2
        For "sample_entropy": samples match within so many standard deviations.
    n_classes : int, default=6
        The classes of "dispersion_entropy", from 2 to 64.
    scale : int or sequence of int, default=1
        For "sample_entropy": first average runs of so many samples. Each scale gives
        columns of its own, named like `__scale4`.
    %(window)s
    %(step)s
    %(summary)s
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a window in which a channel holds a NaN gives NaN for that channel,
        which summaries skip. "covariance_complexity" takes the other channels.
    %(channel_names)s
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    %(input_attributes)s

    See Also
    --------
    WindowedEntropyFeatures : The ordinal measures, on the same windows.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> from sklearn_ordinal import WindowedSignalFeatures
    >>> features = WindowedSignalFeatures(["variance", "line_length"])
    >>> features.fit_transform([[0, 2, 0, 2]])
    array([[1., 2.]])
    """

    def __init__(
        self,
        measures: Measures = ("variance", "line_length", "lempel_ziv"),
        delay: Delay = 1,
        *,
        log: bool = False,
        sfreq: float | None = None,
        bands: Any = None,
        detrend: bool = True,
        dimension: int = 3,
        blind: int | None = None,
        taper: str = "hann",
        order: int = 2,
        tolerance: float = 0.2,
        n_classes: int = 6,
        scale: Scale = 1,
        window: Length | None = None,
        step: Length | None = None,
        summary: Names | None = "mean",
        nan_policy: str = "raise",
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.measures = measures
        self.delay = delay
        self.log = log
        self.sfreq = sfreq
        self.bands = bands
        self.detrend = detrend
        self.dimension = dimension
        self.blind = blind
        self.taper = taper
        self.order = order
        self.tolerance = tolerance
        self.n_classes = n_classes
        self.scale = scale
        self.window = window
        self.step = step
        self.summary = summary
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> SignalExtractor:
        settings = check_signal_settings(
            delay,
            description.sfreq,
            self.bands,
            self.detrend,
            self.dimension,
            self.blind,
            self.log,
            self.taper,
            self.order,
            self.tolerance,
            self.n_classes,
            self.scale,
        )
        return SignalExtractor(self.measures, settings, self.nan_policy)


def apply_measure(
    name: str, x: ArrayLike, trailing: tuple = (), **settings: Any
) -> Any:
    if "delay" in settings:
        settings["delay"] = to_samples(settings["delay"], "delay", rate_of(x))
    extractor = SignalExtractor(name, check_signal_settings(**settings))
    series = read_series(x, multichannel=not MEASURES[name].per_channel)
    declared = Description(series.n_channels, extractor.settings.sfreq)
    compare(series.description, declared, "x", "sfreq=")
    return apply_to_series(extractor, series, trailing)
