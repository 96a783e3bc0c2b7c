"""
From a study's files to a result
================================

Does closing the eyes change the EEG? This goes from a folder of EDF files to a scalp
map of corrected effects, to a classifier's score on subjects that it has not seen, and
to the channels that this score rests on.

Give it the folder ``eegmmidb`` that ``datasets.fetch_eyes`` downloads (Schalk et al.,
2004), with files such as ``S001/S001R01.edf`` for open and ``R02`` for closed eyes.
With no argument it writes such files of simulated EEG first.
"""

import argparse
import tempfile
from pathlib import Path

import edfio
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import lfilter

from sklearn_ordinal import (
    MultiViewClassifier,
    Preprocessor,
    WindowedEntropyFeatures,
    io,
)
from sklearn_ordinal.model_selection import compare_features, evaluate
from sklearn_ordinal.plotting import plot_effects, plot_evaluation


def simulate(folder):
    """Closing the eyes adds an alpha rhythm that is strongest at the back."""
    rng = np.random.default_rng(0)
    rows = "Fp1 Fp2", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "O1 O2"
    depths = {name: k / 4 for k, row in enumerate(rows) for name in row.split()}
    for subject in (f"S{number:03}" for number in range(1, 13)):
        Path(folder, subject).mkdir()
        memory, strength = rng.uniform(0.85, 0.95), rng.uniform(0.02, 0.2)
        for run, closed in [("R01", False), ("R02", True)]:
            alpha = (
                closed * strength * lfilter([1], [1, -1.8, 0.95], rng.normal(size=9600))
            )
            signals = []
            for name, depth in depths.items():
                noise = rng.normal(size=9600)
                x = (
                    lfilter([1], [1, rng.normal(-memory, 0.01)], noise)
                    + depth**2 * alpha
                )
                signals.append(
                    edfio.EdfSignal(10 * x, 160, label=name, physical_dimension="uV")
                )
            edfio.Edf(signals).write(Path(folder, subject, f"{subject}{run}.edf"))


def read_epochs(folder):
    eyes = {"R01": "open", "R02": "closed"}
    study = io.read_folder(folder, labels=lambda path: eyes[path.stem[-3:]])
    clean = Preprocessor("eeg", band=(1, 40))
    # The real files may end in zeros, so the last seconds are left out.
    return io.make_epochs(clean.apply(study), "4s", crop=("0s", "56s"))


parser = argparse.ArgumentParser(description="Compare open with closed eyes.")
parser.add_argument("folder", nargs="?", help="with S001/S001R01.edf and so on")
folder = parser.parse_args().folder
with tempfile.TemporaryDirectory() as scratch:
    if not folder:
        simulate(scratch)
    X, y, _, _ = read_epochs(folder or scratch)

entropy = WindowedEntropyFeatures(4, (1, 2, 4, 8), measures="entropy")
effects = compare_features(entropy, X, y, random_state=0)
model = MultiViewClassifier(["spectrum", "channels"])  # views that pool no channels
result = evaluate(model, X, y, importance="channel", pos_label="closed", random_state=0)
print(effects, result, result.importances["channel"], sep="\n\n")

figure, (top, bottom) = plt.subplots(2, figsize=(13, 7.5), layout="constrained")
figure.suptitle("Real EEG" if folder else "Simulated EEG", fontweight="bold")
plot_effects(effects, ax=top)
plot_evaluation(result, ax=bottom)
figure.savefig("eyes_study.png", dpi=100)
