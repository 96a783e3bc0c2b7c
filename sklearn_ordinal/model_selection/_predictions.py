"""Out-of-fold predictions of any estimator, with the groups passed on."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context
from sklearn.base import clone, is_classifier
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing, get_tags
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from .._engine._wrapping import does_nothing, learns_nothing
from .._utils._typing import Array
from ._folds import N_FOLDS, Fold, group_splitter, is_a_count


def without_shared_steps(estimator: Any, X: Any) -> tuple[Any, Any, list[Any]]:
    """Run the leading steps that learn nothing; return the rest, its input and them."""
    estimator, shared = clone(estimator), []
    for name, step in estimator.steps[:-1] if isinstance(estimator, Pipeline) else ():
        if does_nothing(step):
            continue
        if not learns_nothing(step):
            break
        fitted = clone(step)
        output = fitted.fit_transform(X)
        if not learns_nothing(fitted):  # which some can tell only from their input
            break
        X = output
        shared.append(fitted)
        estimator.set_params(**{name: "passthrough"})
    return estimator, X, shared


def with_shared_views(
    estimator: Any, X: Any, n_jobs: int | None, repeats: bool
) -> tuple[Any, Any]:
    """Let a model that stands alone by now compute its features once, for all folds."""
    model = estimator
    while isinstance(model, Pipeline):
        if not all(does_nothing(step) for _, step in model.steps[:-1]):
            break
        model = model[-1]
    # A subclass of the user's may look at the epochs in a `fit` of its own.
    is_ours = type(model).__module__.startswith("sklearn_ordinal.")
    if is_ours and hasattr(model, "_shared_input"):
        return model, model._shared_input(X, n_jobs, repeats)
    return estimator, X


def split_searches_by_group(estimator: Any, n_groups: int) -> None:
    """Let each search that has no splitter of its own keep the groups apart."""
    for part in [estimator, *estimator.get_params().values()]:
        is_search = hasattr(part, "param_grid") or hasattr(part, "param_distributions")
        if is_search and is_a_count(part.cv) and n_groups > 1:
            n_folds = min(part.cv or N_FOLDS, n_groups)
            part.set_params(cv=group_splitter(n_folds, is_classifier(part)))


def _fit(estimator: Any, X: Any, y: Array, groups: Array | None) -> Any:
    if groups is None:
        return estimator.fit(X, y)
    split_searches_by_group(estimator, np.unique(groups).size)
    last = estimator[-1] if isinstance(estimator, Pipeline) else estimator
    if hasattr(last, "final_estimator"):
        # A stack would hand the groups to its final estimator too, so it gets folds.
        if is_a_count(last.cv) and (n_groups := np.unique(groups).size) > 1:
            splitter = group_splitter(
                min(last.cv or N_FOLDS, n_groups), is_classifier(last)
            )
            last.set_params(cv=list(splitter.split(y, y, groups)))
        return estimator.fit(X, y)
    with config_context(enable_metadata_routing=True):
        if _asks_for_groups(estimator):
            return estimator.fit(X, y, groups=groups)
    name = group_parameter(estimator)
    params = {name: groups} if name else {}
    with config_context(enable_metadata_routing=False):
        return estimator.fit(X, y, **params)


def group_parameter(estimator: Any) -> str | None:
    """Return the keyword by which `fit` takes groups without metadata routing."""
    last, prefix = estimator, ""
    while isinstance(last, Pipeline):
        name, last = last.steps[-1]
        prefix += f"{name}__"
    return f"{prefix}groups" if has_fit_parameter(last, "groups") else None


def _asks_for_groups(estimator: Any) -> bool:
    with suppress(NotImplementedError):  # a few estimators cannot route
        return bool(get_routing_for_object(estimator).consumes("fit", ["groups"]))
    return False


class Predicted(NamedTuple):
    folds: Array  # in which each sample was held out
    values: Array  # numbers, or the places of classes
    evidence: Array | None = None  # (n_samples, n_classes); higher is likelier
    has_probabilities: bool = False

    @classmethod
    def joined(cls, parts: list["Predicted"], tests: list[Array]) -> "Predicted":
        """Put the folds back into the order of the samples."""
        order = np.argsort(np.concatenate(tests))
        values = np.concatenate([part.values for part in parts])[order]
        evidence = [part.evidence for part in parts if part.evidence is not None]
        return cls(
            np.concatenate([part.folds for part in parts])[order],
            values,
            np.vstack(evidence)[order] if evidence else None,
            all(part.has_probabilities for part in parts),
        )


class FoldPredictor(NamedTuple):
    estimator: Any
    X: Any
    groups: Array | None
    classes: Array | None

    def labels(self, y: Array) -> Array:
        """`y` holds numbers, or the places of `classes`."""
        return y if self.classes is None else self.classes[y]

    def fit(self, y: Array, train: Array) -> Any:
        groups = None if self.groups is None else self.groups[train]
        estimator = _one_against_rest(clone(self.estimator))
        return _fit(estimator, self._rows(train, train), self.labels(y)[train], groups)

    def _rows(self, chosen: Array, train: Array) -> Any:
        rows = _safe_indexing(self.X, chosen)
        if _takes_a_kernel(self.estimator):
            return _safe_indexing(rows, train, axis=1)
        return rows

    def predict(self, fitted: Any, task: tuple[int, Fold]) -> Predicted:
        """`task` is a numbered fold."""
        number, (train, test) = task
        new = self._rows(test, train)
        folds = np.full(len(test), number)
        predicted = np.asarray(fitted.predict(new)).reshape(len(test))
        if self.classes is None:
            return Predicted(folds, predicted.astype(np.float64))
        places = np.searchsorted(self.classes, predicted)
        seen = np.searchsorted(self.classes, getattr(fitted, "classes_", self.classes))
        if hasattr(fitted, "predict_proba"):
            probabilities = np.zeros((len(test), self.classes.size))
            probabilities[:, seen] = fitted.predict_proba(new)
            return Predicted(folds, places, probabilities, has_probabilities=True)
        if not hasattr(fitted, "decision_function"):
            return Predicted(folds, places, np.eye(self.classes.size)[places])
        _one_against_rest(getattr(fitted, "best_estimator_", fitted))
        scores = fitted.decision_function(new)
        scores = np.column_stack([-scores, scores]) if scores.ndim == 1 else scores
        evidence = np.full((len(test), self.classes.size), scores.min() - 1)
        evidence[:, seen] = scores
        return Predicted(folds, places, evidence)


def best_params_of(fitted: Any) -> dict[str, Any] | None:
    """Return what a search chose, also one at the end of a Pipeline."""
    while isinstance(fitted, Pipeline):
        fitted = fitted[-1]
    return getattr(fitted, "best_params_", None)


def _takes_a_kernel(estimator: Any) -> bool:
    return (
        hasattr(estimator, "__sklearn_tags__")
        and get_tags(estimator).input_tags.pairwise
    )


def _one_against_rest(estimator: Any) -> Any:
    """Make an SVC give a score for each class, which changes none of its decisions."""
    for name, value in estimator.get_params().items():
        if name.endswith("decision_function_shape") and value == "ovo":
            estimator.set_params(**{name: "ovr"})
    return estimator
