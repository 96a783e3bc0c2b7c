"""Simulated studies in which people differ far more than their epochs do."""

from collections import defaultdict

import numpy as np
from scipy.stats import rankdata
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    RegressorMixin,
    clone,
    is_classifier,
)

from sklearn_ordinal.detection._scoring import Counts
from sklearn_ordinal.model_selection import evaluate


def simulate(rng, design, n_subjects=16, n_columns=6, effect=0.0, n_conditions=2):
    """Return a table, its conditions and its subjects, with unequal numbers of epochs.

    Each run, which is one condition of one subject, has an offset of its own, and the
    last condition has the most epochs. `effect` shifts it in the first column.
    """
    X, y, groups = [], [], []
    for subject in range(n_subjects):
        person = 2 * rng.normal(size=n_columns)
        between = design == "between"
        for condition in [subject % n_conditions] if between else range(n_conditions):
            is_last = condition == n_conditions - 1
            count = rng.integers(2, 25 if is_last else 8)
            run = person + rng.normal(size=n_columns)
            run[0] += effect * is_last
            X.append(run + 0.5 * rng.normal(size=(count, n_columns)))
            y += [condition] * count
            groups += [subject] * count
    return np.vstack(X), np.array(y), np.array(groups)


def subject_means(X, y, groups, condition):
    chosen = y == condition
    subjects = np.unique(groups[chosen])
    return np.array([X[chosen & (groups == one)].mean(axis=0) for one in subjects])


class NearestMean(ClassifierMixin, BaseEstimator):
    """A linear classifier that is quick enough for a million fits."""

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        self.means_ = np.array([X[y == label].mean(axis=0) for label in self.classes_])
        return self

    def _closeness(self, X):
        return X @ self.means_.T - np.sum(self.means_**2, axis=1) / 2

    def decision_function(self, X):
        closeness = self._closeness(X)
        if self.classes_.size == 2:
            return closeness[:, 1] - closeness[:, 0]
        return closeness - closeness.mean(axis=1, keepdims=True)

    def predict(self, X):
        return self.classes_[self._closeness(X).argmax(axis=1)]


class LeastSquares(RegressorMixin, BaseEstimator):
    """A ridge regression that is as quick."""

    def fit(self, X, y):
        self.middle_, self.mean_ = X.mean(axis=0), y.mean()
        centred = X - self.middle_
        products = centred.T @ centred + len(X) * np.eye(X.shape[1])
        self.coef_ = np.linalg.solve(products, centred.T @ y)
        return self

    def predict(self, X):
        return (X - self.middle_) @ self.coef_ + self.mean_


def simulate_ages(rng, n_subjects, effect=0.0):
    """Return a study whose label is one number for each subject."""
    X, _, groups = simulate(rng, "between", n_subjects, n_conditions=1)
    y = rng.normal(size=n_subjects)[groups]
    X[:, 0] += effect * y
    return X, y, groups


def simulate_rare(rng, n_subjects, effect=0.0):
    """Return a between design in which every fourth subject is a patient."""
    X, conditions, groups = simulate(
        rng, "between", n_subjects, effect=effect, n_conditions=4
    )
    return X, (conditions == 3).astype(int), groups


def true_scores(model, study, result, population, columns=slice(None)):
    """Return the mean scores of the folds' models on very many new subjects."""
    (X, y, _), (new_X, new_y, _) = study, population
    each = []
    for fold in np.unique(result.folds):
        train = result.folds != fold
        fitted = clone(model).fit(X[train][:, columns], y[train])
        predicted = fitted.predict(new_X[:, columns])
        if is_classifier(model):
            evidence = fitted.decision_function(new_X[:, columns]).reshape(
                len(new_y), -1
            )
            labels = fitted.classes_[-evidence.shape[1] :]
            ranks = rankdata(evidence, axis=0).T
            each.append(
                {
                    "balanced_accuracy": np.mean(
                        [np.mean(predicted[new_y == k] == k) for k in fitted.classes_]
                    ),
                    "auc": np.mean(
                        [
                            0.5 + (r[new_y == k].mean() - r[new_y != k].mean()) / r.size
                            for k, r in zip(labels, ranks, strict=True)
                        ]
                    ),
                }
            )
            if fitted.classes_.size == 2:
                each[-1]["sensitivity"] = np.mean(predicted[new_y == 1] == 1)
                each[-1]["specificity"] = np.mean(predicted[new_y == 0] == 0)
        else:
            each.append(
                {
                    "r2": 1 - np.mean((predicted - new_y) ** 2) / new_y.var(),
                    "mean_absolute_error": np.mean(abs(predicted - new_y)),
                    "correlation": np.corrcoef(predicted, new_y)[0, 1],
                }
            )
    return {name: np.mean([one[name] for one in each]) for name in each[0]}


def coverage(make, n_subjects, n_runs, seed=0):
    """Return how often each interval holds the truth, is withheld, and its mean width.

    `make(rng, n_subjects)` simulates a study. "compare" is the gain in the first score
    over a model that lacks the column with the effect.
    """
    rng = np.random.default_rng(seed)
    population, outcomes = make(rng, 600), defaultdict(list)
    model = LeastSquares() if population[1].dtype == float else NearestMean()
    for _ in range(n_runs):
        X, y, groups = study = make(rng, n_subjects)
        result = evaluate(model, *study, random_state=rng)
        blind = evaluate(model, X[:, 1:], y, groups, random_state=rng)
        truths = true_scores(model, study, result, population)
        first = next(iter(truths))
        without = true_scores(model, study, blind, population, slice(1, None))[first]
        scores = {**result.scores, "compare": result.compare(blind)[first]}
        for name, truth in (truths | {"compare": truths[first] - without}).items():
            _, low, high, _ = scores[name]
            is_withheld = np.isnan(low)
            holds = np.nan if is_withheld else low <= truth <= high
            outcomes[name].append((holds, is_withheld, high - low))
    return {
        name: np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan)
        for name, rows in outcomes.items()
    }


def simulate_alarms(rng, n_patients, spread):
    """Return patients' counts, whose true sensitivity is 0.8 and false alarms 12 a day.

    `spread` is the squared coefficient of variation of the patients' own rates.
    """
    patients = []
    for _ in range(n_patients):
        n_events, days = 1 + rng.poisson(3), rng.uniform(0.1, 1)
        n_found = rng.binomial(n_events, rng.beta(3.2 / spread, 0.8 / spread))
        n_false = rng.poisson(12 * days * rng.gamma(1 / spread, spread))
        patients.append(Counts(n_events, n_found, n_false, 86400 * days, 0, 1, 0, []))
    return patients


def simulate_confounded(rng, n_subjects=24):
    """Return a study whose patients are older, and in which only age has an effect."""
    X, y, groups = simulate(rng, "between", n_subjects)
    age = (rng.normal(40, 10, n_subjects) + 20 * (np.arange(n_subjects) % 2))[groups]
    return X + 0.25 * age[:, None], y, groups, age
