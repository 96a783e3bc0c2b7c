"""The default models, which learn on each view of the epochs alone."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted

from .._utils._typing import Array
from ._labels import check_classes
from ._multi_view_base import MultiViewModel
from ._probabilities import fit_slope_and_intercepts
from ._screening import training_set

_NEVER = 1e-300  # the prior of a class of weight 0, whose logarithm must be finite


class MultiViewClassifier(ClassifierMixin, MultiViewModel):
    """Classify epochs by several views of them, and say what each view explains.

    A kernel ridge learns on each view alone. The views are then weighed by how well
    they predict held-out patients, and the sum is calibrated. Above 2,000 epochs that
    is tuned on so many, and then fitted to all in linear time.

    Parameters
    ----------
    %(views)s
    class_weight : dict or "balanced", default=None
        How much each class counts. The probabilities follow these weights too.
    %(sfreq)s
    channel_names : sequence of str, default=None
        The names of the channels, where the input carries none.
    %(n_jobs)s

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    %(view_attributes)s
    slope_ : float
        The factor between the weighted sum of the views and the logits.
    intercept_ : ndarray of shape (n_classes,)
        What is added to the logits.
    %(input_attributes)s

    See Also
    --------
    MultiViewRegressor : The same for numbers.
    OrdinalPatternClassifier : A faster model, on ordinal features and amplitude alone.
    sklearn_ordinal.plotting.plot_views : Draws what each view explains.

    Examples
    --------
    >>> from sklearn_ordinal import MultiViewClassifier
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> eeg = make_seizure_eeg(4, 20, random_state=0)  # simulated
    >>> model = MultiViewClassifier(sfreq=eeg.sfreq)
    >>> model = model.fit(eeg.data[:60], eeg.target[:60], groups=eeg.groups[:60])
    >>> list(model.view_scores_)
    ['patterns', 'coupling', 'spectrum', 'covariance', 'shape', 'waveform']
    >>> model.predict_proba(eeg.data[60:]).shape
    (20, 2)
    """

    def __init__(
        self,
        views: Sequence[Any] | None = None,
        *,
        class_weight: dict | str | None = None,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.views = views
        self.class_weight = class_weight
        self.sfreq = sfreq
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn on each view, weigh the views, and calibrate their sum.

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
        y = training.y
        classes, labels, weights = check_classes(y, self.class_weight)
        targets = np.eye(classes.size)[labels]
        held_out = self._fit_views(X, training, targets, weights, (labels, classes))
        self.classes_ = classes
        if any(self.view_weights_.values()):
            self.slope_, self.intercept_ = fit_slope_and_intercepts(*held_out)
        else:
            prior = np.average(targets, 0, weights)
            self.slope_, self.intercept_ = 0.0, np.log(np.maximum(prior, _NEVER))
        return self

    def decision_function(self, X: Any) -> Array:
        """Give the logit of each class.

        Parameters
        ----------
        %(new_epochs)s

        Returns
        -------
        scores : ndarray of shape (n_epochs, n_classes) or (n_epochs,)
            With two classes, the second one's logit minus the first one's.
        """
        logits = self._logits(X)
        return logits[:, 1] - logits[:, 0] if logits.shape[1] == 2 else logits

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
        return softmax(self._logits(X), axis=1)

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
        best = self._logits(X).argmax(axis=1)
        return self.classes_[best]

    def _logits(self, X: Any) -> Array:
        check_is_fitted(self)
        return self.slope_ * self._deviations(X, self.classes_.size) + self.intercept_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # scikit-learn's checks score it on series of two samples.
        tags.classifier_tags.poor_score = True
        return tags


class MultiViewRegressor(RegressorMixin, MultiViewModel):
    """Predict a number from several views of each epoch, and say what each explains.

    It learns as `MultiViewClassifier` does, without the calibration.

    Parameters
    ----------
    %(views)s
    %(sfreq)s
    channel_names : sequence of str, default=None
        The names of the channels, where the input carries none.
    %(n_jobs)s

    Attributes
    ----------
    %(view_attributes)s
    intercept_ : float
        The mean of the training targets.
    %(input_attributes)s

    See Also
    --------
    MultiViewClassifier : The same for classes.
    sklearn_ordinal.plotting.plot_views : Draws what each view explains.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import MultiViewRegressor
    >>> rng = np.random.default_rng(0)
    >>> y = rng.uniform(0, 1, 100)  # how much each sample keeps of the one before
    >>> noise = rng.normal(size=(100, 1, 513))
    >>> X = noise[..., 1:] + y[:, None, None] * noise[..., :-1]
    >>> MultiViewRegressor().fit(X[:80], y[:80]).score(X[80:], y[80:]) > 0.9
    True
    """

    def __init__(
        self,
        views: Sequence[Any] | None = None,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.views = views
        self.sfreq = sfreq
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Learn on each view, and weigh the views.

        Parameters
        ----------
        %(training_epochs)s
        y : array-like of shape (n_epochs,)
            The numbers to predict.
        %(training_groups)s

        Returns
        -------
        self : object
            The fitted regressor.
        """
        training = training_set(self._read_for_fit(X), y, groups)
        y = training.y
        targets = check_array(
            y[:, None], dtype=np.float64, ensure_min_samples=2, input_name="y"
        )
        one_class = np.zeros(y.size, np.int64), np.zeros(1)
        self._fit_views(X, training, targets, np.ones(y.size), one_class)
        self.intercept_ = float(targets.mean())
        return self

    def predict(self, X: Any) -> Array:
        """Predict the number of each epoch.

        Parameters
        ----------
        %(new_epochs)s

        Returns
        -------
        y : ndarray of shape (n_epochs,)
            The predictions.
        """
        return self._deviations(X, 1)[:, 0] + self.intercept_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # scikit-learn's checks score it on tables that are no series.
        tags.regressor_tags.poor_score = True
        return tags
