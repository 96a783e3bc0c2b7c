"""The default models, which learn on each view of the epochs alone."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin, RegressorMixin, clone
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted

from .._data._epochs import Epochs
from .._engine._base import SeriesEstimator
from .._engine._columns import Column
from .._engine._wrapping import Form
from .._utils._messages import warn
from .._utils._numbers import indices
from .._utils._typing import Array
from ._learner import (
    ViewModel,
    extend_stack,
    fit_slope_and_intercepts,
    fit_stack,
    stacked_scores,
)
from ._shuffling import KernelShuffler, Term
from ._training import (
    TrainingSet,
    check_classes,
    checked_amplitudes,
    choose_landmarks,
    inner_folds,
    refuse_far_amplitudes,
    screen,
    training_set,
    training_set_of_table,
)
from ._viewer import (
    MAX_TABLE_BYTES,
    FromSamples,
    Memo,
    Viewer,
    ViewTable,
    check_views,
    is_pair,
)
from ._views import LOCKED_TO_TIME, ORDINAL, VIEWS, ViewPlan, make_view_plan

_NEVER = 1e-300  # the prior of a class of weight 0, whose logarithm must be finite


class HeldOut(NamedTuple):
    """The landmarks' scores from fits without their folds, for a calibration."""

    scores: Array
    targets: Array
    weights: Array


class MultiViewModel(SeriesEstimator):
    views: Sequence[Any] | str | None

    __metadata_request__fit: ClassVar = {"groups": True}
    _learnt_with = ("views",)
    _allows_nan = True

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the parameters, with those of your own views as `name__parameter`.

        Parameters
        ----------
        deep : bool, default=True
            Include the views.

        Returns
        -------
        params : dict
            The values, by name.
        """
        params = super().get_params(deep=False)
        for name, transformer in self._given_pairs().items() if deep else ():
            params[name] = transformer
            if hasattr(transformer, "get_params"):
                inner = transformer.get_params()
                params |= {f"{name}__{key}": value for key, value in inner.items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters; the name of one of your own views replaces that view.

        Parameters
        ----------
        **params : dict
            The values, by the names that `get_params` gives.

        Returns
        -------
        self : object
            The estimator.
        """
        self.views = params.pop("views", self.views)
        for name in self._given_pairs().keys() & params.keys():
            new = name, params.pop(name)
            self.views = [
                new if is_pair(view) and view[0] == name else view
                for view in self.views or ()
            ]
        return super().set_params(**params)

    def _given_pairs(self) -> dict[str, Any]:
        views = self.views if isinstance(self.views, list | tuple) else ()
        return dict(view for view in views if is_pair(view))

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        """Read the input; after `fit`, convert it to the `units` of training."""
        epochs = super()._read(X, units)
        if units is None or len(units) != epochs.n_channels:
            return epochs
        # Converting would hide from the ordinal views how coarsely they are rounded.
        return epochs.in_units(units) if self._reads_amplitude else epochs

    def _shared_input(self, X: Any, n_jobs: int | None, repeats: bool) -> Any:
        """Return what `evaluate` may cut into folds in place of `X`.

        That is a table of the views, if they do not depend on the training epochs and
        are not too many. `repeats` says that the same folds may come again.
        """
        epochs = self._read_for_fit(X)
        plan = make_view_plan(epochs)
        if plan.n_times is None or self._given_pairs():
            return X
        form = Form.of(self._with_given_names(epochs))
        viewer = Viewer(plan, self._views_that_apply(plan)[0], form)
        one_epoch = viewer.rows(epochs.take(indices(1)), None).values()
        if len(epochs) * sum(rows.nbytes for rows in one_epoch) > MAX_TABLE_BYTES:
            return X
        amplitudes = checked_amplitudes(epochs)
        return ViewTable(
            viewer,
            indices(len(epochs)),
            viewer.rows(epochs, n_jobs or self.n_jobs),
            amplitudes,
            epochs.subjects,
            Memo(MAX_TABLE_BYTES if repeats else 0),
        )

    def _training_set(self, X: Any, y: Any, groups: Any) -> TrainingSet:
        if isinstance(X, ViewTable):
            return training_set_of_table(X, y, groups)
        return training_set(self._read_for_fit(X), y, groups)

    def _fit_views(
        self,
        X: Any,
        training: TrainingSet,
        targets: Array,
        weights: Array,
        strata: tuple[Array, Array],
    ) -> HeldOut:
        """Learn and store all but the calibration.

        `strata` holds each epoch's class, and the classes, by which landmarks and folds
        are chosen.
        """
        if isinstance(X, ViewTable):  # such a model never leaves `evaluate`
            self.transformers_ = {}
            return self._learn(X, training, targets, weights, strata)
        epochs = training.epochs
        plan = make_view_plan(epochs)
        views, left_out = self._views_that_apply(plan)
        chosen, _ = choose_landmarks(strata[0])
        form = Form.of(self._with_given_names(epochs))
        views = {name: _fitted(v, form, epochs, chosen) for name, v in views.items()}
        source = FromSamples(Viewer(plan, views, form), epochs, self.n_jobs)
        held_out = self._learn(source, training, targets, weights, strata)

        self._remember(X, epochs)
        constant = [name for name in views if name not in self.view_weights_]
        self.views_left_out_ = left_out | dict.fromkeys(constant, "no column varies")
        self.transformers_ = {n: view for n, view in views.items() if view is not None}
        self._plan = plan.stored()
        return held_out

    def _learn(
        self,
        source: FromSamples | ViewTable,
        training: TrainingSet,
        targets: Array,
        weights: Array,
        strata: tuple[Array, Array],
    ) -> HeldOut:
        labels, classes = strata
        chosen, stands_for = choose_landmarks(labels)
        tuning = targets[chosen], weights[chosen] * stands_for
        folds = inner_folds(training, chosen, labels, classes)
        stack = fit_stack(source.prepared(chosen, tuning[1]), *tuning, folds)
        models = {name: m for name, m in stack.models.items() if m.weight > 0}
        if chosen.size < labels.size and models:
            models = extend_stack(models, source.batches(models), targets, weights)
        if max(stack.scores.values(), default=0) <= 0:
            warn(
                "No view predicts held-out epochs better than their mean does, so the "
                "model has learnt little or nothing.",
                UserWarning,
            )
        self.view_scores_ = stack.scores
        self.view_weights_ = {name: m.weight for name, m in stack.models.items()}
        self._amplitudes = training.amplitudes
        self._models = {name: model.stored() for name, model in models.items()}
        return HeldOut(stack.held_out, *tuning)

    def _view_columns(self) -> dict[str, list[Column]]:
        """Describe each built-in view that it has learnt on."""
        plan = ViewPlan.restored(self._plan)
        channels = self._name_channels(self._fitted_description)
        built_in = (
            name for name in self.view_scores_ if name not in self.transformers_
        )
        return {name: list(VIEWS[name].columns(plan, channels)) for name in built_in}

    def _views_that_apply(
        self, plan: ViewPlan
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """Return the views to use, and why each of the others is left out."""
        views = check_views(self.views, reserved=list(self.get_params(deep=False)))
        defaults = [name for name, view in views.items() if view is None]
        left_out = {name: why for name in defaults if (why := plan.obstacle(name))}
        reasons = "; ".join(f"{name!r}, since {why}" for name, why in left_out.items())
        if len(left_out) == len(views):
            raise ValueError(f"No view applies to these epochs: not {reasons}.")
        if left_out and not isinstance(self.views, str | None):
            warn(f"Some views are left out: {reasons}.")
        return {n: view for n, view in views.items() if n not in left_out}, left_out

    @property
    def _reads_amplitude(self) -> bool:
        return any(
            getattr(self.transformers_.get(name), "_reads_amplitude", True)
            and (name in self.transformers_ or name not in ORDINAL)
            for name in self._models
        )

    def _deviations(self, X: Any, n_targets: int) -> Array:
        """Return how far the views move each epoch from the mean of the targets."""
        check_is_fitted(self)
        source = self._new_views(X)
        models = {name: ViewModel.restored(m) for name, m in self._models.items()}
        if not models:
            return np.zeros((len(source), n_targets))
        return stacked_scores(models, source.batches(models))

    @abstractmethod
    def _decide(self, deviations: Array) -> Array:
        """Turn the result of `_deviations` into predictions."""

    def _shuffler(self, X: Any) -> KernelShuffler:
        """Return what `evaluate` needs for the importances."""
        source = self._new_views(X)
        batches = list(source.batches(self._models)) if self._models else []
        terms = {}
        for name, stored in self._models.items():
            scaling, ridge, weight = ViewModel.restored(stored)
            rows = scaling.apply(np.vstack([batch[name] for batch in batches]))
            terms[name] = Term(ridge, rows, weight)
        viewer, columns = source.viewer._replace(views=self.transformers_), {}
        for name in self.view_scores_:
            width = terms[name].rows.shape[1] if name in terms else 1
            columns[name] = viewer.columns(name) or [Column(name)] * width
        return KernelShuffler(columns, terms, np.size(self.intercept_), self._decide)

    def _new_views(self, X: Any) -> FromSamples | ViewTable:
        trained = self._amplitudes if self._reads_amplitude else None
        if isinstance(X, ViewTable):
            refuse_far_amplitudes(X.amplitudes[X.places], trained)
            return X
        epochs = self._read_like_fit(X)
        self._as_fitted()  # which warns of changes
        epochs.check_length(2, "A pattern")
        screen(epochs, trained)
        plan = ViewPlan.restored(self._plan)
        _warn_of_lengths(epochs, plan, self._models.keys() - self.transformers_)
        views = {name: self.transformers_.get(name) for name in self._models}
        form = Form.of(self._with_given_names(epochs))
        viewer = Viewer(plan, views, form._replace(is_table=self._fitted_on_table))
        return FromSamples(viewer, epochs, self.n_jobs)


def _fitted(view: Any, form: Form, epochs: Epochs, chosen: Array) -> Any:
    """Fit a user's transformer, which never sees the labels."""
    if view is None:
        return None
    sample = epochs.take(chosen)
    sample.refuse_gaps("a view of your own")
    return clone(view).fit(form.present(list(sample.floats())))


def _warn_of_lengths(epochs: Epochs, plan: ViewPlan, used: Collection[str]) -> None:
    plan.blocks.warn_if_too_short(epochs)
    differ = np.any(epochs.lengths != plan.n_times) or epochs.seams
    for name in LOCKED_TO_TIME:
        if name in used and differ:
            warn(
                f"The view {name!r} needs gapless epochs of {plan.n_times} samples, as "
                "in fit. It is left out for the others, whose predictions are the "
                "weaker for it."
            )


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
    ['patterns', 'coupling', 'spectrum', 'covariance', 'shape', 'waveform', 'envelope']
    >>> model.predict_proba(eeg.data[60:]).shape
    (20, 2)
    """

    def __init__(
        self,
        views: Sequence[Any] | str | None = None,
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
        training = self._training_set(X, y, groups)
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
        check_is_fitted(self)
        return self._decide(self._deviations(X, self.classes_.size))

    def _decide(self, deviations: Array) -> Array:
        return self.classes_[
            (self.slope_ * deviations + self.intercept_).argmax(axis=1)
        ]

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
        views: Sequence[Any] | str | None = None,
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
        training = self._training_set(X, y, groups)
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
        return self._decide(self._deviations(X, 1))

    def _decide(self, deviations: Array) -> Array:
        return deviations[:, 0] + self.intercept_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # scikit-learn's checks score it on tables that are no series.
        tags.regressor_tags.poor_score = True
        return tags
