"""Folders of simulated patients and controls."""

from pathlib import Path

import numpy as np
from edfio import Edf, EdfSignal
from scipy.signal import lfilter

CHANNELS = ("Fp1", "Fp2", "C3", "C4", "O1", "O2")


def write_eeg(path, seed=0, seconds=12, sfreq=128, channels=CHANNELS, rhythm=0.0):
    """Write noise of about 10 µV, with a rhythm of 10 Hz in O1 if asked."""
    rng = np.random.default_rng(seed)
    x = lfilter([6], [1, -0.8], rng.normal(size=(len(channels), seconds * sfreq)))
    if rhythm:
        t = np.arange(x.shape[1]) / sfreq
        x[channels.index("O1")] += rhythm * np.sin(2 * np.pi * 10 * t)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    signals = [
        EdfSignal(row, sfreq, label=name, physical_dimension="uV")
        for row, name in zip(x, channels, strict=True)
    ]
    Edf(signals).write(path)


def write_study(folder, n_people=12, seconds=100, layout="sub-{:02}.edf"):
    """Every second person is a patient, who has a rhythm in O1."""
    rng, rows = np.random.default_rng(0), ["participant_id\tgroup\tage\tsex"]
    for k in range(1, n_people + 1):
        write_eeg(Path(folder, layout.format(k)), k, seconds, 256, rhythm=15 * (k % 2))
        group, sex = ("control", "patient")[k % 2], "FM"[k // 2 % 2]
        rows.append(f"sub-{k:02}\t{group}\t{rng.integers(20, 70)}\t{sex}")
    Path(folder, "participants.tsv").write_text("\n".join(rows) + "\n")
