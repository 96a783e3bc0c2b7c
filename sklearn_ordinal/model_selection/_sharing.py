"""Cross-validating many Pipelines, with each leading step that they share run once."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import joblib
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.parallel import Parallel, delayed

from .._engine._learning import does_nothing, learns_nothing
from .._utils._memo import remembering
from ._candidates import without_penalty


class Candidate(NamedTuple):
    place: int
    estimator: Any


def _first_step(estimator: Any) -> tuple[str, Any]:
    """Return the name of the first transformer still to run and it, or "" and None."""
    steps = estimator.steps[:-1] if isinstance(estimator, Pipeline) else ()
    return next(((n, step) for n, step in steps if not does_nothing(step)), ("", None))


def _setting(step: Any) -> Hashable:
    with suppress(Exception):  # what cannot be pickled, like a lambda, is not shared
        return joblib.hash(step)
    return object()


def _families(candidates: list[Candidate]) -> list[list[Candidate]]:
    """Gather the candidates that differ in nothing but the penalty of a ridge."""
    families: dict[Hashable, list[Candidate]] = {}
    for candidate in candidates:
        shared = without_penalty(candidate.estimator)
        key = object() if shared is None else _setting(shared)
        families.setdefault(key, []).append(candidate)
    return list(families.values())


class SharedSearch(NamedTuple):
    """`evaluate(estimators, X, n_jobs)` cross-validates one family of candidates."""

    evaluate: Callable[..., Any]
    given: Sequence[str]  # the names of the parameters of `fit`
    pre_dispatch: Any

    def run(
        self, candidates: list[Candidate], X: Any, n_jobs: int
    ) -> list[tuple[int, Any]]:
        """Return each candidate's place and result.

        A job holds one output for each leading step, and drops it before the next.
        """
        groups: dict[Hashable, list[Candidate]] = {}
        others = []
        for candidate in candidates:
            name, step = _first_step(candidate.estimator)
            gets_parameters = any(key.startswith(f"{name}__") for key in self.given)
            if name and learns_nothing(step) and not gets_parameters:
                groups.setdefault(_setting(step), []).append(candidate)
            else:
                others.append(candidate)
        families = _families(others)
        shares = [families[k::n_jobs] for k in range(min(n_jobs, len(families)))]
        return [
            *self._spread(self._after_step, list(groups.values()), X, n_jobs),
            *self._spread(self._as_they_are, shares, X, n_jobs),
        ]

    def _spread(self, function: Callable, tasks: list, X: Any, n_jobs: int) -> Any:
        """Give each job a task if there are enough, or else each task all jobs."""
        if n_jobs == 1 or len(tasks) < n_jobs:
            return chain.from_iterable(function(task, X, n_jobs) for task in tasks)
        parallel = Parallel(n_jobs, pre_dispatch=self.pre_dispatch)
        return chain.from_iterable(
            parallel(delayed(function)(task, X, 1) for task in tasks)
        )

    def _as_they_are(
        self, families: list[list[Candidate]], X: Any, n_jobs: int
    ) -> list:
        results: list[tuple[int, Any]] = []
        with remembering():
            for family in families:
                places, estimators = zip(*family, strict=True)
                scores = self.evaluate(estimators, X, n_jobs)
                results += zip(places, scores, strict=True)
        return results

    def _after_step(self, candidates: list[Candidate], X: Any, n_jobs: int) -> list:
        step = clone(_first_step(candidates[0].estimator)[1])
        try:
            features = step.fit_transform(X)
        except Exception:  # the folds will meet it too, and report it as they always do
            return self._as_they_are(_families(candidates), X, n_jobs)
        if not learns_nothing(step):
            return self._as_they_are(_families(candidates), X, n_jobs)
        rests = []
        for place, estimator in candidates:
            name, _ = _first_step(estimator)
            rests.append(
                Candidate(place, clone(estimator).set_params(**{name: "passthrough"}))
            )
        return self.run(rests, features, n_jobs)
