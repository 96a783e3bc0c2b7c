"""The estimator of recurrence quantification."""

from collections.abc import Sequence
from typing import Any

from .._data._description import Description
from .._engine._windowed import WindowedTransformer
from .._utils._params import check_int, check_nan_policy, check_options
from .._utils._typing import Length, Names
from ._quantification import MEASURES, RecurrenceExtractor, check_closeness


class RecurrenceFeatures(WindowedTransformer):
    """Describe each channel by the lines in its recurrence plot.

    A state is a vector of `dimension` samples, and two times recur if their states are
    close. Diagonal lines in the plot of all recurrences show where the signal repeats
    itself, and vertical lines where it stands still. Columns run measure, channel,
    summary, as in `determinism__Fp1__mean`.

    Parameters
    ----------
    dimension : int, default=3
        Samples in a state.
    delay : int or str, default=1
        Samples from one of them to the next. A text is a duration, such as "16ms".
    epsilon : float, default=None
        States recur if their distance is below so many standard deviations of the
        window. Without it and `recurrence_rate`, that is 0.5. Equal states always
        recur.
    absolute : bool, default=False
        Take `epsilon` in the unit of the signal instead.
    recurrence_rate : float, default=None
        In place of `epsilon`: give each window the radius within which this share of
        all pairs lies. Tied distances can make the share smaller.
    metric : {"chebyshev", "euclidean", "order"}, default="chebyshev"
        The distance. With "order", states recur if they have the same ordinal pattern,
        and no radius is needed.
    measures : str or sequence of str, default=all
        They are defined under Notes. Any of
        %(recurrence_measures)s
    theiler : int, default=1
        Diagonal lines count from this lag on, so 1 leaves out the main diagonal. The
        rate and the vertical lines always take the whole plot.
    min_length : int, default=2
        The shortest run of recurrences that is a line.
    %(window)s
    %(step)s
    %(summary)s
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a window in which a channel holds a NaN gives NaN for that channel,
        which summaries skip.
    channel_names : sequence of str, default=None
        Names for the columns; by default those that the input carries.
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    %(input_attributes)s

    See Also
    --------
    sklearn_ordinal.recurrence.recurrence_matrix : The plot itself.
    RecurrenceDomainSegmenter : The states in which all channels linger together.

    Notes
    -----
    "recurrence_rate" is the share of all pairs of times that recur. "determinism" and
    "laminarity" are the shares of recurrences that lie in diagonal and in vertical
    lines, and "mean_line" and "trapping_time" are the mean lengths of those lines.
    "longest_line" is the longest diagonal run, and "line_entropy" the entropy of the
    diagonal lines' lengths, in nats. Each is 0 where there is nothing to count.

    The time grows with the square of the window, and the memory only with its length.

    References
    ----------
    %(marwan2007)s
    %(groth2005)s

    Examples
    --------
    >>> from sklearn_ordinal import RecurrenceFeatures
    >>> features = RecurrenceFeatures(measures=["determinism", "longest_line"])
    >>> features.fit_transform([[0, 1, 2, 3] * 5])  # it repeats itself exactly
    array([[ 1., 14.]])
    """

    def __init__(
        self,
        dimension: int = 3,
        delay: Length = 1,
        *,
        epsilon: float | None = None,
        absolute: bool = False,
        recurrence_rate: float | None = None,
        metric: str = "chebyshev",
        measures: Names = tuple(MEASURES),
        theiler: int = 1,
        min_length: int = 2,
        window: Length | None = None,
        step: Length | None = None,
        summary: Names | None = "mean",
        nan_policy: str = "raise",
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.absolute = absolute
        self.recurrence_rate = recurrence_rate
        self.metric = metric
        self.measures = measures
        self.theiler = theiler
        self.min_length = min_length
        self.window = window
        self.step = step
        self.summary = summary
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> RecurrenceExtractor:
        return RecurrenceExtractor(
            check_options(self.measures, "measures", MEASURES),
            check_closeness(
                self.dimension,
                delay,
                self.metric,
                self.epsilon,
                self.recurrence_rate,
                self.absolute,
            ),
            check_int(self.theiler, "theiler", low=0),
            check_int(self.min_length, "min_length"),
            check_nan_policy(self.nan_policy),
        )
