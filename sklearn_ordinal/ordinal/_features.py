"""The estimator of windowed ordinal measures."""

from collections.abc import Sequence

from .._engine._windowed import WindowedTransformer
from .._utils._typing import Delay, Names
from ._extractor import OrdinalExtractor


class WindowedEntropyFeatures(WindowedTransformer):
    """Describe each epoch by entropies and other measures of its ordinal patterns.

    Columns run measure, channel, delay, summary, and are named like
    `entropy__Fp1__delay4__mean`. Measures of all channels together have no channel.

    Parameters
    ----------
    order : int, default=4
        Points in a pattern, from 2 to 20.
    delay : int or sequence of int, default=1
        Samples between the points; each delay gives a block of columns.
    ties : {"falling", "rising"}, default="falling"
        Of two equal values, the older ("falling") or the newer ranks higher.
    measures : str or sequence of str, \
default=("entropy", "pooled_entropy", "contingency")
        For each channel: "entropy", "weighted_entropy", "amplitude_aware_entropy",
        "conditional_entropy", "renyi_entropy", "tsallis_entropy", "complexity",
        "fisher_information", "missing_patterns", "irreversibility", "turning_rate"
        and "up_down_balance". For all together: "pooled_entropy", "contingency",
        "channel_divergence" and "unexplained_contingency". Each is defined by a
        function in `sklearn_ordinal.ordinal`, and they share one pass of encoding.
    normalize : bool, default=False
        Divide each entropy by its maximum. Other measures stay as they are.
    alpha : float, default=2.0
        The order of the Rényi and Tsallis entropies, from 0 to 30.
    window : int, default=None
        Samples in a window; by default the whole epoch.
    step : int, default=None
        Samples from one window to the next; by default `window`.
    summary : str, sequence of str or None, default="mean"
        Any of "mean", "std", "min", "max" and "median" over an epoch's windows, or
        None for a column for each window.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN. A window with none left gives
        NaN, which summaries skip.
    channel_names : sequence of str, default=None
        Names for the columns; by default the input's own, or `ch0`, `ch1`, ...
    n_jobs : int, default=None
        Number of jobs, as in joblib. Small inputs run in one.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    n_channels_in_ : int
        Number of channels seen in `fit`.
    channel_names_ : list of str
        Their names.
    sfreq_ : float or None
        The sampling rate, if the input carried one.
    n_features_in_ : int
        The width of 2-D input, otherwise the number of channels.
    feature_names_in_ : ndarray of str
        The columns, if the input was a data frame with named columns.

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
        measures: Names = ("entropy", "pooled_entropy", "contingency"),
        normalize: bool = False,
        alpha: float = 2.0,
        window: int | None = None,
        step: int | None = None,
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
        self, channels: Sequence[str], sfreq: float | None
    ) -> OrdinalExtractor:
        return OrdinalExtractor(
            self.measures,
            self.order,
            self.delay,
            self.ties,
            self.nan_policy,
            self.normalize,
            self.alpha,
        )
