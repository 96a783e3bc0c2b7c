"""Recurrence quantification. To add a measure, write it and list it in `MEASURES`."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import entr

from .._data._description import Description
from .._data._samples import Origin
from .._engine._columns import Column
from .._engine._embedding import Embedding
from .._engine._encoding import encode_block
from .._engine._extractor import Extractor
from .._engine._windowed import WindowedTransformer
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._kernels._recurrences import SMALLEST_RADIUS
from .._utils._docs import describe_options
from .._utils._limits import check_paired_length
from .._utils._numbers import centred, indices, ratio, unit_scale
from .._utils._parallel import cached_property
from .._utils._params import (
    check_bool,
    check_int,
    check_nan_policy,
    check_option,
    check_options,
    check_real,
)
from .._utils._typing import Array, Length, Names
from ._lines import Norm, line_lengths, radius_for_rate

DEFAULT_EPSILON = 0.5
_MAX_ORDER = 18  # the codes of longer patterns do not fit a float


class Closeness(NamedTuple):
    """When two states recur."""

    dimension: int
    delay: int
    metric: str
    epsilon: float | None
    rate: float | None
    absolute: bool

    @property
    def norm(self) -> Norm:
        return Norm(self.dimension, self.delay, self.metric == "euclidean")

    def min_length(self) -> tuple[int, str]:
        return (
            self.norm.reach + 1,
            f"dimension={self.dimension} with delay={self.delay}",
        )

    def codes(self, rows: Array) -> Array:
        """Return the ordinal pattern of each state, as a float."""
        embedding = Embedding(self.dimension, self.delay, True, False)
        codes = encode_block(rows[None], Origin(), embedding)[0]
        return codes[:, : -embedding.reach].astype(np.float64)

    def prepare(self, rows: Array) -> tuple[Array, Array, Norm]:
        """Return series whose states recur within the radius of each, by that norm."""
        if self.metric == "order":
            return self.codes(rows), np.full(len(rows), 0.5), Norm(1, 1, False)
        scale = unit_scale(rows, axis=-1)
        rows = rows / scale
        epsilon = self.epsilon or DEFAULT_EPSILON
        if self.rate:
            radii = np.array([radius_for_rate(x, self.norm, self.rate) for x in rows])
        elif self.absolute:
            radii = epsilon / np.maximum(scale[:, 0], epsilon * 1e-300)
        else:
            radii = epsilon * centred(rows).std(axis=-1)
        return rows, np.maximum(radii, SMALLEST_RADIUS), self.norm


def check_closeness(
    dimension: Any, delay: Any, metric: Any, epsilon: Any, rate: Any, absolute: Any
) -> Closeness:
    metric = check_option(metric, "metric", ("chebyshev", "euclidean", "order"))
    limits = (2, _MAX_ORDER) if metric == "order" else (1, None)
    closeness = Closeness(
        check_int(dimension, f"With metric={metric!r}, dimension", *limits),
        check_int(delay, "delay"),
        metric,
        None if epsilon is None else check_real(epsilon, "epsilon"),
        None if rate is None else check_real(rate, "recurrence_rate", 0, 1),
        check_bool(absolute, "absolute"),
    )
    if rate is not None and epsilon is not None:
        raise ValueError("Give either epsilon or recurrence_rate, not both.")
    if metric == "order" and rate is not None:
        raise ValueError('metric="order" has no radius to fix a recurrence_rate with.')
    if absolute and metric != "order" and epsilon is None and rate is None:
        raise ValueError("Give epsilon, in the unit of the signal, or recurrence_rate.")
    return closeness


class Lines(NamedTuple):
    """How many lines of each length each window has."""

    counts: Array
    min_length: int

    def n_points(self, shortest: int) -> Array:
        return self.counts[:, shortest:] @ indices(self.counts.shape[1])[shortest:]

    @property
    def share_in_long(self) -> Array:
        return ratio(self.n_points(self.min_length), self.n_points(1))

    @property
    def long(self) -> Array:
        return self.counts[:, self.min_length :]

    @property
    def mean_length(self) -> Array:
        return ratio(self.n_points(self.min_length), self.long.sum(axis=1))


class Plots:
    """The recurrence plots of some windows, whose lines are counted on demand."""

    def __init__(
        self, rows: Array, closeness: Closeness, theiler: int, min_length: int
    ) -> None:
        self.series = closeness.prepare(rows)
        self.theiler, self.min_length = theiler, min_length

    @cached_property
    def diagonal(self) -> Lines:
        counts = 2 * line_lengths(*self.series, max(self.theiler, 1))  # both triangles
        counts[:, -1] += self.theiler == 0
        return Lines(counts, self.min_length)

    @cached_property
    def vertical(self) -> Lines:
        return Lines(line_lengths(*self.series, None), self.min_length)


def _recurrence_rate(plots: Plots) -> Array:
    return plots.vertical.n_points(1) / (plots.vertical.counts.shape[1] - 1) ** 2


def _longest_line(plots: Plots) -> Array:
    seen = plots.diagonal.counts > 0
    return (seen * indices(seen.shape[1])).max(axis=1)


def _line_entropy(plots: Plots) -> Array:
    counts = plots.diagonal.long
    return entr(ratio(counts, counts.sum(axis=1, keepdims=True))).sum(axis=1)


MEASURES: dict[str, Callable[[Plots], Array]] = {
    "recurrence_rate": _recurrence_rate,
    "determinism": lambda plots: plots.diagonal.share_in_long,
    "laminarity": lambda plots: plots.vertical.share_in_long,
    "mean_line": lambda plots: plots.diagonal.mean_length,
    "longest_line": _longest_line,
    "line_entropy": _line_entropy,
    "trapping_time": lambda plots: plots.vertical.mean_length,
}
describe_options("recurrence_measures", MEASURES)


class RecurrenceExtractor(Extractor):
    def __init__(
        self,
        names: Sequence[str],
        closeness: Closeness,
        theiler: int,
        min_length: int,
        allow_nan: bool,
    ) -> None:
        self.names, self.closeness, self.allow_nan = names, closeness, allow_nan
        self.line_options = theiler, min_length
        self.reads_amplitude = (
            closeness.absolute and closeness.metric != "order" and not closeness.rate
        )

    def compute(self, block: Block) -> Array:
        windows, missing = block.cut(self.allow_nan)
        plots = Plots(windows[~missing], self.closeness, *self.line_options)
        out = np.full((len(self.names), *missing.shape), np.nan)
        for values, name in zip(out, self.names, strict=True):
            values[~missing] = MEASURES[name](plots)
        return out.swapaxes(0, 1).reshape(len(windows), -1, missing.shape[2])

    def columns(self, channels: Sequence[str], length: int) -> list[Column]:
        check_paired_length(length, "A recurrence plot")
        return [Column(name, channel) for name in self.names for channel in channels]

    def harm_of_flat(self, n_channels: int) -> str:
        return "makes every state recur with every other"

    def min_length(self) -> tuple[int, str]:
        return self.closeness.min_length()

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, 2 * WINDOW_COPIES * (windows.length + 64))

    def nanoseconds(self, windows: Windows) -> float:
        return 0.5 * windows.length**2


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
