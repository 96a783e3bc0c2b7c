"""The seven tasks on real EEG. docs/datasets.md describes their files."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

from sklearn_ordinal.datasets import fetch_bonn, fetch_eyes


class Task(NamedTuple):
    name: str
    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray | None
    sfreq: float

    def folds(self):
        if self.groups is None:
            splitter = StratifiedKFold(10, shuffle=True, random_state=0)
        else:
            n_folds = min(10, len(set(self.groups)))
            splitter = StratifiedGroupKFold(n_folds, shuffle=True, random_state=0)
        return list(splitter.split(self.X, self.y, self.groups))


def load(name):
    return np.load(Path(os.environ["SKLEARN_ORDINAL_DATA"], name))


def runs(name):
    """Return the continuous runs of a file, and the file."""
    file = load(name)
    parts = np.split(file["data"], np.cumsum(file["lengths"])[:-1], axis=-1)
    return [part * gain for part, gain in zip(parts, file["gain"], strict=True)], file


def chbmit_windows():
    """From each run, up to 15 windows of 4 s of seizure, and as many from its start."""
    X, y, groups = [], [], []
    signals, file = runs("chbmit/runs.npz")
    for x, patient in zip(signals, file["patient"], strict=True):
        for k in range(min(15, (x.shape[1] - 17_500) // 1000)):
            X += [x[:, first + 1000 * k :][:, :1000] for first in (0, 17_500)]
            y += [0, 1]
            groups += [patient] * 2
    return Task("CHB-MIT", np.array(X), np.array(y), np.array(groups), 250)


def tasks():
    bonn, siena, eyes = fetch_bonn(), load("siena/clips.npz"), fetch_eyes()
    yield Task("Bonn", bonn.data, bonn.target, None, bonn.sfreq)
    X = siena["data"] * siena["gain"][:, None, None]
    yield Task("Siena", X, siena["ictal"], siena["patient"], 250)
    yield Task("Eyes", np.asarray(eyes.data), eyes.target, eyes.groups, eyes.sfreq)
    for name in ("Anaesthesia", "Arithmetic", "ADHD"):
        file = load(f"{name.lower()}/epochs.npz")
        X = file["data"] * file["gain"][:, None, None]
        yield Task(name, X, file["target"], file["subject"], float(file["sfreq"]))
    yield chbmit_windows()
