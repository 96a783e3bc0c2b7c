"""The default ordinal features, and the classifier on them."""

import copy
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags

from .._data._epochs import Epochs
from .._engine._base import SeriesEstimator, SeriesTransformer
from .._engine._columns import Column
from .._engine._loops import summarise
from .._utils import _limits
from .._utils._limits import check_output_size
from .._utils._numbers import fill
from .._utils._parallel import run_tasks
from .._utils._params import check_bool, check_int, check_several
from .._utils._typing import Array, Delay
from ._blocks import WEIGHTS, Plan, make_plan
from ._learner import (
    LEAST_SLOPE,
    KernelModel,
    extend,
    fit_slope_and_intercepts,
    squared_norms,
    tune,
)
from ._shuffling import KernelShuffler, Term
from ._training import (
    AmplitudeRange,
    check_classes,
    choose_landmarks,
    inner_folds,
    screen,
    training_set,
)

_NANOSECONDS = 50  # for a sample, roughly
_REMEDY = "Pass fewer epochs at a time"

_MOST_EXCESS = 0.5  # as a share of the spread of all features together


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
        return fill(out, self._raw_batches(plan, epochs))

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


class OrdinalPatternClassifier(ClassifierMixin, SeriesEstimator):
    """Classify epochs by their ordinal patterns, with nothing to set.

    It is kernel ridge regression on `OrdinalFeatures`. The width of the Gaussian kernel
    and the penalty are chosen by cross-validation inside the training data, which also
    calibrates the probabilities. Above 2,000 epochs it is tuned on that many, and then
    fitted to all in linear time.

    Parameters
    ----------
    amplitude : bool, default=True
        If False, the channels' gains and the unit do not matter.
    delay : int, str or a sequence of those, default=None
        The delays in samples. By default they follow the rate and fit the epochs. A
        text is a duration, such as "16ms".
    class_weight : dict or "balanced", default=None
        How much each class counts. The probabilities follow these weights too.
    sfreq : float, default=None
        Sampling rate in Hz, where the input carries none.
    channel_names : sequence of str, default=None
        Names for `channel_importances_`; by default the input's own.
    %(n_jobs)s

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    features_ : OrdinalFeatures
        The fitted features.
    gamma_, alpha_ : float
        The chosen width of the kernel, and the chosen penalty.
    block_importances_, channel_importances_, delay_importances_ : dict
        How much each block, channel and delay pushes held-out training epochs towards
        their own class. Each sums to 1, or to 0 if nothing helps. The pooled patterns
        count for no channel. They change much with the training epochs, so prefer the
        `view_scores_` of `MultiViewClassifier`.
    landmarks_ : ndarray of shape (n_landmarks, n_features)
        The features of the training epochs that new ones are compared with.
    dual_coef_ : ndarray of shape (n_landmarks, n_classes)
        Their weights.
    class_prior_ : ndarray of shape (n_classes,)
        The weighted share of each class.
    sharpness_ : float
        The factor between the scores and the softmax that gives probabilities.
    intercept_ : ndarray of shape (n_classes,)
        What the calibration adds to the scores.
    %(input_attributes)s

    See Also
    --------
    MultiViewClassifier : The more accurate default, which sees more of the signal.
    OrdinalFeatures : The same features, for any other classifier or a regressor.

    Examples
    --------
    >>> from sklearn_ordinal import OrdinalPatternClassifier
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> eeg = make_seizure_eeg(4, 20, random_state=0)  # simulated
    >>> model = OrdinalPatternClassifier(sfreq=eeg.sfreq)
    >>> model = model.fit(eeg.data[:60], eeg.target[:60], groups=eeg.groups[:60])
    >>> model.predict_proba(eeg.data[60:]).shape
    (20, 2)
    """

    __metadata_request__fit: ClassVar = {"groups": True}
    _learnt_with = ("amplitude", "delay")
    _allows_nan = True

    def __init__(
        self,
        amplitude: bool = True,
        delay: Delay | None = None,
        *,
        class_weight: dict | str | None = None,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.amplitude = amplitude
        self.delay = delay
        self.class_weight = class_weight
        self.sfreq = sfreq
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Tune and fit the model.

        Parameters
        ----------
        %(training_epochs)s
        y : array-like of shape (n_epochs,)
            The labels.
        %(training_groups)s

        Returns
        -------
        self : object
            The fitted classifier.
        """
        training = training_set(self._read_for_fit(X), y, groups)
        epochs = training.epochs
        features = OrdinalFeatures(
            self.amplitude,
            self.delay,
            sfreq=self.sfreq,
            channel_names=self.channel_names,
            n_jobs=self.n_jobs,
        )
        plan = features._make_plan(epochs)
        classes, labels, weights = check_classes(training.y, self.class_weight)
        chosen, stands_for = choose_landmarks(labels)
        has_more = chosen.size < len(epochs)
        sample = epochs.take(chosen) if has_more else epochs
        rows = features._fit_rows(plan, sample, training.amplitudes)
        features._remember(X, epochs)

        targets = np.eye(classes.size)[labels]
        tuning_weights = weights[chosen] * stands_for
        folds = inner_folds(training, chosen, labels, classes)
        tuned = tune(rows, targets[chosen], tuning_weights, folds)
        model = tuned.model
        if has_more:
            model = extend(model, features._batches(epochs), targets, weights)

        self._remember(X, epochs)
        self.classes_ = classes
        self.features_ = features
        self.landmarks_ = model.landmarks
        self._landmark_norms: Array | None = squared_norms(model.landmarks)
        self.gamma_ = model.gamma
        self.alpha_ = model.alpha
        self.dual_coef_ = model.dual
        self.class_prior_ = model.prior
        self._bounds: Array | None = abs(rows).max(axis=0)
        self.sharpness_, logits = fit_slope_and_intercepts(
            tuned.held_out, targets[chosen], tuning_weights, LEAST_SLOPE
        )
        self.intercept_ = logits / self.sharpness_
        relevance = tuned.relevance(targets[chosen], tuning_weights)
        self._store_importances(relevance)
        return self

    def _store_importances(self, relevance: Array) -> None:
        columns = list(self.features_._columns(self.channel_names_))
        blocks = [[block] for block in self.features_.blocks_.tolist()]
        delays = [[column.delay] for column in columns]
        channels = [
            []
            if column.pattern
            else [column.channel, column.second_channel or column.channel]
            for column in columns
        ]
        self.block_importances_ = _shares(blocks, relevance)
        self.delay_importances_ = dict(sorted(_shares(delays, relevance).items()))
        self.channel_importances_ = _shares(channels, relevance)

    def decision_function(self, X: Any) -> Array:
        """Score each epoch for each class.

        Parameters
        ----------
        %(new_epochs)s

        Returns
        -------
        scores : ndarray of shape (n_epochs, n_classes) or (n_epochs,)
            With two classes, the second one's score minus the first one's.
        """
        scores = self._scores(X)
        return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores

    def predict_proba(self, X: Any) -> Array:
        """Give the probability of each class.

        Parameters
        ----------
        %(new_epochs)s

        Returns
        -------
        probabilities : ndarray of shape (n_epochs, n_classes)
            In the order of `classes_`.
        """
        return softmax(self._scores(X) * self.sharpness_, axis=1)

    def predict(self, X: Any) -> Array:
        """Give the most probable class.

        Parameters
        ----------
        %(new_epochs)s

        Returns
        -------
        labels : ndarray of shape (n_epochs,)
            From `classes_`.
        """
        best = self._scores(X).argmax(axis=1)
        return self.classes_[best]

    @property
    def _reads_amplitude(self) -> bool:
        return self.features_._reads_amplitude

    @property
    def _ridge(self) -> KernelModel:
        return KernelModel(
            self.landmarks_,
            self.gamma_,
            self.alpha_,
            self.dual_coef_,
            self.class_prior_,
        )

    def _feature_batches(self, X: Any) -> Iterator[Array]:
        epochs = self._read_like_fit(X)
        self._as_fitted()
        features = copy.copy(self.features_)
        features.n_jobs = self.n_jobs
        batches = features._batches(epochs)
        if self._bounds is None:
            return batches
        return map(partial(_bounded, bounds=self._bounds), batches)

    def _scores(self, X: Any) -> Array:
        batches = self._feature_batches(X)
        return self._ridge.scores(batches, self._landmark_norms) + self.intercept_

    def _shuffler(self, X: Any) -> KernelShuffler:
        """Return what `evaluate` needs for the importances."""

        def decide(deviations: Array) -> Array:
            scores = deviations + self.class_prior_ + self.intercept_
            return self.classes_[scores.argmax(axis=1)]

        term = Term(self._ridge, np.vstack(list(self._feature_batches(X))), 1)
        columns = list(self.features_._columns(self.channel_names_))
        return KernelShuffler({None: columns}, {None: term}, self.classes_.size, decide)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # scikit-learn's checks score it on series of two samples.
        tags.classifier_tags.poor_score = True
        return tags


def _bounded(rows: Array, bounds: Array) -> Array:
    """Pull in the rows that lie far beyond the `bounds` of their columns.

    A channel that was dead in training puts every sound epoch there, where the kernel
    would be 0 for all. Rows that exceed the bounds only a little stay as they are.
    """
    excess = rows - np.clip(rows, -bounds, bounds)
    lengths = np.linalg.norm(excess, axis=1, keepdims=True)
    return rows - excess * (1 - _MOST_EXCESS / np.maximum(lengths, _MOST_EXCESS))


def _shares(keys: Iterable[Sequence[Hashable]], relevance: Array) -> dict:
    """Add up the columns by their keys, drop what does harm, and scale to sum 1."""
    sums: dict[Hashable, float] = {}
    for of_column, value in zip(keys, relevance.tolist(), strict=True):
        for key in of_column:
            sums[key] = sums.get(key, 0) + value / len(of_column)
    total = sum(max(value, 0) for value in sums.values()) or 1
    return {key: max(value, 0) / total for key, value in sums.items()}
