"""
Telling two conditions apart by the order of their states
=========================================================

Two simulated conditions visit the same three states, for equally long, in opposite
directions. A grid search over ε and θ finds the states, and the transitions between
them give the condition away. Candidates that find no domain score at chance.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.plotting import plot_alignment, plot_grid_search

rng = np.random.default_rng(0)


def simulate(direction):
    states = (rng.integers(3) + direction * np.arange(15)) % 3
    path = np.repeat(states, rng.integers(15, 26, states.size))[:200]
    return np.eye(8)[:, path] + rng.normal(0, 0.05, (8, 200))


y = np.repeat([0, 1], 45)
X = np.array([simulate(1 if condition else -1) for condition in y])
X_train, X_test, y_train, y_test = train_test_split(X, y, stratify=y, random_state=0)

model = Pipeline(
    [
        ("segment", RecurrenceDomainSegmenter()),
        ("scale", StandardScaler()),
        ("classify", LogisticRegression()),
    ]
)
grid = {"segment__epsilon": [0.01, 0.1, 0.25, 2], "segment__theta": [0.1, 0.7, 1.5]}
with warnings.catch_warnings(action="ignore", category=UserWarning):  # poor candidates
    search = GridSearchCV(model, grid).fit(X_train, y_train)
print(f"chosen: {search.best_params_}")
print(f"held-out accuracy: {search.score(X_test, y_test):.2f}")

figure, (scores, states) = plt.subplots(1, 2, figsize=(12, 4), layout="constrained")
plot_grid_search(search, ax=scores).set_title("Simulated conditions: inner accuracy")
plot_alignment(search.best_estimator_[0].segment(X_test[np.argsort(y_test)]), ax=states)
states.axhline(np.sum(y_test == 0) - 0.5, color="black")
states.set_title("Held-out epochs, one condition above the other")
figure.savefig("recurrence_classification.png", dpi=100)
