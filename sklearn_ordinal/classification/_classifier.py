"""The default classifier."""

import copy
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.model_selection import GroupKFold
from sklearn.utils import Tags, assert_all_finite
from sklearn.utils.class_weight import compute_sample_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, column_or_1d

from .._engine._estimator import SeriesEstimator
from .._utils._numbers import indices, spread_sample
from .._utils._typing import Array, Delay
from ._blocks import Column
from ._features import OrdinalFeatures
from ._kernel_ridge import KernelModel, extend, sharpness, tune

MAX_LANDMARKS = 2000
_N_FOLDS = 5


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
    delay : int or sequence of int, default=None
        The delays in samples. By default they follow the rate and fit the epochs.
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
        count for no channel.
    landmarks_ : ndarray of shape (n_landmarks, n_features)
        The features of the training epochs that new ones are compared with.
    dual_coef_ : ndarray of shape (n_landmarks, n_classes)
        Their weights.
    class_prior_ : ndarray of shape (n_classes,)
        The weighted share of each class.
    sharpness_ : float
        The factor between the scores and the softmax that gives probabilities.
    %(input_attributes)s

    See Also
    --------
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
        X : array-like, list of arrays or mne.Epochs
            `(n_epochs, n_channels, n_times)`, or any other form of epochs.
        y : array-like of shape (n_epochs,)
            The labels.
        groups : array-like of shape (n_epochs,), default=None
            The patient of each epoch. Tuning then aims at unseen patients; without, it
            holds out runs of neighbouring epochs.

        Returns
        -------
        self : object
            The fitted classifier.
        """
        epochs = self._read_for_fit(X)
        features = OrdinalFeatures(
            self.amplitude,
            self.delay,
            sfreq=self.sfreq,
            channel_names=self.channel_names,
            n_jobs=self.n_jobs,
        )
        plan = features._make_plan(epochs)
        classes, labels, weights = self._check_labels(y, len(epochs))
        if groups is not None:
            groups = column_or_1d(groups)
            check_consistent_length(labels, groups)
        chosen, stands_for = _landmarks(labels)
        has_more = chosen.size < len(epochs)
        if has_more:
            epochs.check_samples(allow_nan=True)
        rows = features._fit_rows(plan, epochs.take(chosen) if has_more else epochs)
        features._remember(X, epochs)

        targets = np.eye(classes.size)[labels]
        tuning_weights = weights[chosen] * stands_for
        folds = _folds(labels[chosen], None if groups is None else groups[chosen])
        tuned = tune(rows, targets[chosen], tuning_weights, folds)
        model = tuned.model
        if has_more:
            model = extend(model, features._batches(epochs), targets, weights)

        self._remember(X, epochs)
        self.classes_ = classes
        self.features_ = features
        self.landmarks_ = model.landmarks
        self.gamma_ = model.gamma
        self.alpha_ = model.alpha
        self.dual_coef_ = model.dual
        self.class_prior_ = model.prior
        self.sharpness_ = sharpness(tuned.held_out, targets[chosen], tuning_weights)
        self._store_importances(list(plan.columns()), tuned.relevance)
        return self

    def _store_importances(self, columns: list[Column], relevance: Array) -> None:
        blocks = [[column.block] for column in columns]
        delays = [[column.delay] for column in columns]
        channels = [[self.channel_names_[k] for k in c.channels] for c in columns]
        self.block_importances_ = _shares(blocks, relevance)
        self.delay_importances_ = dict(sorted(_shares(delays, relevance).items()))
        self.channel_importances_ = _shares(channels, relevance)

    def decision_function(self, X: Any) -> Array:
        """Score each epoch for each class.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels and the rate seen in `fit`.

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
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels and the rate seen in `fit`.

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
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels and the rate seen in `fit`.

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

    def _check_labels(self, y: Any, n_epochs: int) -> tuple[Array, Array, Array]:
        """Return the classes, each epoch's place among them, and its weight."""
        if y is None:
            raise ValueError("fit requires y to be passed, but the target y is None.")
        y = column_or_1d(y, warn=True)
        assert_all_finite(y, input_name="y")
        check_classification_targets(y)
        if len(y) != n_epochs:
            raise ValueError(f"X has {n_epochs} epochs, but y has {len(y)} labels.")
        classes, labels = np.unique(y, return_inverse=True)
        if classes.size < 2:
            raise ValueError(f"y holds only one class, {classes[0]!r}; two are needed.")
        weights = compute_sample_weight(self.class_weight, y)
        are_finite = np.isfinite(weights).all()
        if not (are_finite and weights.min() >= 0 and weights.sum() > 0):
            raise ValueError(f"class_weight must be positive, got {self.class_weight}.")
        return classes, labels, weights / weights.mean()

    def _scores(self, X: Any) -> Array:
        epochs = self._read_like_fit(X)
        self._as_fitted()
        features = copy.copy(self.features_).set_params(n_jobs=self.n_jobs)
        model = KernelModel(
            self.landmarks_,
            self.gamma_,
            self.alpha_,
            self.dual_coef_,
            self.class_prior_,
        )
        return model.scores(features._batches(epochs))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # scikit-learn's checks score it on series of two samples.
        tags.classifier_tags.poor_score = True
        return tags


def _landmarks(labels: Array) -> tuple[Array, Array]:
    """Choose epochs from all over and all classes; say how many each stands for."""
    counts = np.bincount(labels)
    if labels.size <= MAX_LANDMARKS:
        return np.arange(labels.size), np.ones(labels.size)
    # A quarter is shared equally, so that rare classes count; the rest in proportion.
    floors = np.minimum(counts, max(1, MAX_LANDMARKS // (4 * counts.size)))
    spare = max(0, MAX_LANDMARKS - floors.sum())
    sizes = floors + (counts - floors) * spare // max(1, labels.size - floors.sum())
    chosen = np.zeros(labels.size, bool)
    for label, (count, size) in enumerate(zip(counts, sizes, strict=True)):
        chosen[labels == label] = spread_sample(count, size)
    stands_for = (counts / sizes)[labels[chosen]]
    return np.flatnonzero(chosen), stands_for / stands_for.mean()


def _folds(labels: Array, groups: Array | None) -> Array:
    folds = np.empty(labels.size, int)
    if groups is not None and (n_groups := np.unique(groups).size) > 1:
        splits = GroupKFold(min(_N_FOLDS, n_groups)).split(labels, groups=groups)
        for fold, (_, test) in enumerate(splits):
            folds[test] = fold
        return folds
    # Neighbouring epochs are alike, so each class is held out in runs.
    for label, count in enumerate(np.bincount(labels)):
        folds[labels == label] = indices(count) * _N_FOLDS // count
    return folds


def _shares(keys: Iterable[Sequence[Hashable]], relevance: Array) -> dict:
    """Add up the columns by their keys, drop what does harm, and scale to sum 1."""
    sums: dict[Hashable, float] = {}
    for of_column, value in zip(keys, relevance.tolist(), strict=True):
        for key in of_column:
            sums[key] = sums.get(key, 0) + value / len(of_column)
    total = sum(max(value, 0) for value in sums.values()) or 1
    return {key: max(value, 0) / total for key, value in sums.items()}
