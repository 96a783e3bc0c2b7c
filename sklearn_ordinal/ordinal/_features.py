"""The estimator of windowed ordinal measures."""

from collections.abc import Sequence
from typing import Any

from .._data._description import Description
from .._engine._windowed import WindowedTransformer
from .._utils._typing import Delay, Length, Measures, Names, Scale
from ._extractor import OrdinalExtractor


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
