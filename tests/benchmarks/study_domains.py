"""Recurrence domains of many noisy channels: simulated, and the N400 averages.

The real data are `<SKLEARN_ORDINAL_DATA>/n400/*-ave.fif`: the Control and Violation
averages of 26 subjects, from A. J. Newman's "Neural Data Science" (CC BY-NC).
"""

import os
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.plotting import plot_alignment

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.recurrence.cycles import make_cycles

CONDITIONS = ["Control", "Violation"]


def classifier(**options):
    steps = RecurrenceDomainSegmenter(**options), StandardScaler(), LogisticRegression()
    return Pipeline(list(zip(["segment", "scale", "classify"], steps, strict=True)))


def simulated():
    for options in ({}, {"alignment": "centroid"}, {"n_components": 3}):
        for noise in (0.1, 0.2):
            scores = [
                cross_val_score(
                    classifier(**options), *make_cycles("reversed", seed, 40, 59, noise)
                )
                for seed in range(3)
            ]
            print(f"simulated, sd {noise}, {options}: {np.mean(scores):.2f}")


def real():
    paths = sorted(Path(os.environ["SKLEARN_ORDINAL_DATA"], "n400").glob("*-ave.fif"))
    erps = [mne.read_evokeds(p, c, verbose=False) for c in CONDITIONS for p in paths]
    X, times = np.array([erp.data for erp in erps]) * 1e6, erps[0].times
    y, subjects = np.divmod(np.arange(len(X)), len(paths))

    def report(name, model, X=X, **options):
        scores = cross_val_score(
            model, X, y, groups=subjects, cv=GroupKFold(13), n_jobs=-1, **options
        )
        print(f"N400, {name}: {scores.mean():.3f}")

    report("defaults", classifier())
    grid = {
        "segment__n_components": [None, 3],
        "segment__alignment": ["hausdorff", "centroid"],
        "segment__quantile": [0.3, 0.5, 0.77],
        "segment__theta": [0.2, 0.4, 0.7],
    }
    search = GridSearchCV(classifier(), grid, cv=GroupKFold(4))
    report("nested search", search, params={"groups": subjects})
    means = X[:, :, (times >= 0.3) & (times <= 0.5)].mean(axis=-1)
    report(
        "mean of 300-500 ms",
        make_pipeline(StandardScaler(), LogisticRegression()),
        means,
    )

    figure, axes = plt.subplots(3, 1, figsize=(11, 13), layout="constrained")
    plain = RecurrenceDomainSegmenter().fit(X)
    reduced = RecurrenceDomainSegmenter(n_components=3, alignment="centroid", theta=0.3)
    pictures = {
        "Before alignment": plain.segment(X, aligned=False),
        "Aligned with the defaults": plain.labels_,
        "Three components, centroids, theta 0.3": reduced.fit(X).labels_,
    }
    for ax, (title, labels) in zip(axes, pictures.items(), strict=True):
        print(f"{title}: {np.mean(labels == -1):.0%} of the samples unmatched")
        plot_alignment(labels, times=times, ax=ax).axhline(
            len(paths) - 0.5, color="red"
        )
        ax.set_title(f"{title} (Control above, Violation below)")
    figure.savefig("n400.png", dpi=90)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    simulated()
    real()
