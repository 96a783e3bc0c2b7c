"""
Depth of anaesthesia along one operation
========================================

Learn a depth index from the other operations with ``OrdinalFeatures`` and a ridge
regression, and follow it along a held-out one, beside the same model on band power.

With no argument the operations are simulated, and their scores say nothing about real
patients. ``--data runs.npz`` takes your own. The file holds one channel of all
operations end to end in ``data``, their ``lengths``, their ``gain`` and ``sfreq``. It
holds the monitor's index in ``bis``, split by ``bis_lengths`` and spread evenly over
each operation, with -1 where it is missing.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import OrdinalFeatures, WindowedSignalFeatures
from sklearn_ordinal.io import Recording, make_epochs

EPOCH_SECONDS = 30


def simulate():
    """Yield operations in which fast activity gives way to spindles and slow waves."""
    rng, sfreq, n_times = np.random.default_rng(0), 125, 125 * 2400
    for _ in range(6):
        knots = [95, 95, *rng.uniform(25, 65, 7), 90]
        index = np.interp(np.linspace(0, 9, n_times), range(10), knots)
        awake = index / 100
        sizes = {
            (0.5, 4): 3 * (1.1 - awake),
            (8, 13): 4 * awake * (1 - awake),
            (15, 45): awake**2,
        }
        eeg = sum(
            rng.lognormal(0, 0.2)
            * size
            * sosfiltfilt(
                butter(2, band, "band", fs=sfreq, output="sos"),
                rng.normal(size=n_times),
            )
            for band, size in sizes.items()
        )
        yield Recording(40 * rng.lognormal(0, 0.3) * eeg, sfreq=sfreq), index[::625]


def read(path):
    file = np.load(path)
    signals = np.split(file["data"], np.cumsum(file["lengths"])[:-1], axis=-1)
    indices = np.split(file["bis"], np.cumsum(file["bis_lengths"])[:-1])
    for x, gain, index in zip(signals, file["gain"], indices, strict=True):
        yield Recording(x * gain, sfreq=float(file["sfreq"])), index


def labelled_epochs(recording, index):
    """Return the epochs with an index and a signal, that index, and their minutes."""
    X, _, _, starts = make_epochs(recording, round(EPOCH_SECONDS * recording.sfreq))
    middles = (starts + EPOCH_SECONDS / 2) * recording.sfreq / recording.shape[1]
    y = index[(middles * len(index)).astype(int)]
    kept = (y >= 0) & (np.ptp(X, axis=(1, 2)) > 0)
    return X[kept], y[kept], starts[kept] / 60


def main():
    parser = argparse.ArgumentParser(description="Follow the depth of anaesthesia.")
    parser.add_argument("--data", help="a file of operations; see the description")
    parser.add_argument("--operation", type=int, default=0, help="which to hold out")
    options = parser.parse_args()
    try:
        runs = [
            labelled_epochs(*run)
            for run in (read(options.data) if options.data else simulate())
        ]
        new, truth, minutes = runs.pop(options.operation)
        X, y, _ = map(np.concatenate, zip(*runs, strict=True))
    except (OSError, LookupError, ValueError) as error:
        parser.exit(
            1,
            f"Could not read two or more operations, with number {options.operation}: "
            f"{error}\n",
        )

    power = make_pipeline(
        WindowedSignalFeatures("band_power", log=True), StandardScaler()
    )
    figure, ax = plt.subplots(figsize=(10, 4), layout="constrained")
    ax.plot(minutes, truth, color="black", label="monitor" if options.data else "truth")
    print(f"always the mean: mean absolute error {abs(truth - y.mean()).mean():.1f}")
    for name, features, colour in [
        ("band power", power, "#E69F00"),
        ("ordinal features", OrdinalFeatures(), "#0072B2"),
    ]:
        predicted = (
            make_pipeline(features, RidgeCV(np.logspace(-2, 3, 11)))
            .fit(X, y)
            .predict(new)
        )
        print(f"{name}: mean absolute error {abs(truth - predicted).mean():.1f}")
        ax.plot(minutes, predicted, color=colour, linewidth=1, label=name)
    title = "Held-out operation" + ("" if options.data else " (simulated)")
    ax.set(xlabel="time (min)", ylabel="depth index (100 is awake)", title=title)
    ax.legend()
    figure.savefig("anaesthesia_depth.png", dpi=100)


if __name__ == "__main__":
    main()
