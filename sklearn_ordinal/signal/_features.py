"""The estimator of windowed signal measures."""

from collections.abc import Sequence
from typing import Any

from .._data._description import Description
from .._engine._windowed import WindowedTransformer
from .._utils._typing import Delay, Length, Measures, Names, Scale
from ._extractor import SignalExtractor
from ._settings import check_signal_settings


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
