"""Simulated studies in which people differ far more than their epochs do."""

import numpy as np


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
