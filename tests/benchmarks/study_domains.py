"""The tables of `docs/states.md`, from the data in `SKLEARN_ORDINAL_DATA`.

The N400 averages are from A. J. Newman's "Neural Data Science" (CC BY-NC), and
`docs/datasets.md` credits the others.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import FeatureSearchCV, RecurrenceDomainSegmenter
from sklearn_ordinal.recurrence import compare_domains

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.recurrence import tasks
from tests.recurrence.cycles import make_cycles

DATA = Path(os.environ["SKLEARN_ORDINAL_DATA"])
TEMPLATES = {"alignment": "template", "measures": "amplitude"}


def noisy_channels():
    for options in ({}, {"alignment": "centroid"}, {"n_components": 3}):
        for noise in (0.1, 0.2):
            model = tasks.classifier(**options)
            scores = [
                cross_val_score(model, *make_cycles("reversed", seed, 40, 59, noise))
                for seed in range(3)
            ]
            print(f"simulated, sd {noise}, {options}: {np.mean(scores):.2f}")


def planted():
    folder, quarters = DATA / "eegmmidb", np.tile(np.arange(256) // 64, 20)
    for snr in (3, 1, 0.5, 0.25):
        found = tasks.planted_score(folder, snr, alignment="template")
        print(
            f"SNR {snr}: templates {found:.2f}, defaults "
            f"{tasks.planted_score(folder, snr):.2f}"
        )
    truths = [tasks.planted_trials(folder, 1, seed)[1][40:] for seed in range(3)]
    print(
        f"fixed windows: {np.mean([tasks.agreement(t, quarters) for t in truths]):.2f}"
    )


def n400(conditions):
    X, y, subjects, times = tasks.n400(DATA / "n400", conditions)

    def score(model, X=X, y=y, **options):
        return tasks.n400_accuracy(model, X, y, subjects, n_jobs=-1, **options)

    templates, rng = tasks.classifier(**TEMPLATES), np.random.default_rng(0)
    grid = {"segment__epsilon": [0.1, 0.15, 0.2, 0.3, 0.4, 0.6]}  # µV
    search = FeatureSearchCV(templates, grid, cv=GroupKFold(4))
    swaps = [y ^ rng.integers(2, size=26)[subjects] for _ in range(20)]
    means = X[:, :, (times >= 0.3) & (times <= 0.5)].mean(axis=-1)
    scores = {
        "templates": score(templates),
        "nested search over ε": score(search, params={"groups": subjects}),
        "shuffled": np.mean([score(templates, y=swapped) for swapped in swaps]),
        "defaults": score(tasks.classifier()),
        "300 to 500 ms": score(
            make_pipeline(StandardScaler(), LogisticRegression()), means
        ),
    }
    print(conditions, {name: round(float(value), 2) for name, value in scores.items()})
    for options in (TEMPLATES, {}):
        labels = RecurrenceDomainSegmenter(**options).fit(X).labels_
        p = compare_domains(labels, y, subjects, random_state=0).pvalues
        print(
            f"compare_domains, {options}: least p {p.min()} at {times[p.argmin()]:.2f} "
            "s"
        )


def recordings(task, path):
    scores, rng = [], np.random.default_rng(0)
    for course, truth in task(DATA / path):
        known, labels = truth >= 0, tasks.states(course)
        k_means = KMeans(np.unique(truth[known]).size, n_init=10, random_state=0)
        clusters = k_means.fit_predict(
            PCA(3, random_state=0).fit_transform(course.values)
        )
        found = labels, clusters, rng.permutation(labels)
        scores.append(
            [adjusted_mutual_info_score(truth[known], f[known]) for f in found]
        )
    print(f"{path}: domains, k-means, shuffled", np.mean(scores, axis=0).round(2))


def across_people():
    courses, depths = zip(*tasks.operations(DATA / "anaesthesia/runs.npz"), strict=True)
    depth = np.concatenate(depths[:10])
    patient = np.repeat(range(10), list(map(len, depths[:10])))
    segmenter = RecurrenceDomainSegmenter(n_components=3).fit(courses[:10])
    rows = np.vstack([course.values for course in courses[:10]])
    for name, labels in {
        "domains": np.concatenate(segmenter.labels_),
        "k-means": KMeans(3, n_init=10, random_state=0).fit_predict(rows),
    }.items():
        scores = [
            adjusted_mutual_info_score(truth[depth >= 0], labels[depth >= 0])
            for truth in (patient, depth)
        ]
        print(f"ten operations, {name}: patient, depth", np.round(scores, 2))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    os.environ["PYTHONWARNINGS"] = "ignore::UserWarning"
    noisy_channels()
    planted()
    n400(tasks.SENTENCES)
    n400(tasks.IN_NOISE)
    recordings(tasks.michigan, "michigan/seizure.npz")
    recordings(tasks.operations, "anaesthesia/runs.npz")
    across_people()
