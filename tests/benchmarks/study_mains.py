"""How far mains noise moves an entropy, beside the spread between Siena patients."""

import os
from pathlib import Path

import numpy as np

from sklearn_ordinal import Preprocessor
from sklearn_ordinal.ordinal import permutation_entropy

if __name__ == "__main__":
    clean = Preprocessor(band=(0.5, 45), notch=50, sfreq=250)
    siena = np.load(Path(os.environ["SKLEARN_ORDINAL_DATA"], "siena", "clips.npz"))
    quiet = siena["ictal"] == 0
    X, patients = (
        (siena["data"] * siena["gain"][:, None, None])[quiet],
        siena["patient"][quiet],
    )
    hum = np.sin(2 * np.pi * 50 * np.arange(X.shape[-1]) / 250)

    def by_patient(X):
        entropy = permutation_entropy(X).mean(axis=1)
        return np.array([entropy[patients == p].mean() for p in np.unique(patients)])

    for name, prepare in {
        "raw": np.asarray,
        "cleaned": clean.fit_transform,
    }.items():
        base = by_patient(prepare(X))
        print(f"{name}: sd between patients {base.std(ddof=1):.3f} nats")
        for microvolts in (2, 5, 10):
            shift = np.abs(by_patient(prepare(X + microvolts * hum)) - base).mean()
            print(f"  {microvolts} µV at 50 Hz move a patient's entropy by {shift:.3f}")
