"""How far mains noise moves an entropy, beside the spread between Siena patients."""

import os
import sys
from pathlib import Path

import numpy as np

from sklearn_ordinal.ordinal import permutation_entropy

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.snippets import run_snippets

if __name__ == "__main__":
    clean = run_snippets("docs/preprocessing.md", 1)["clean"]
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
        "cleaned": lambda X: clean(X, 250, 50, average=False),
    }.items():
        base = by_patient(prepare(X))
        print(f"{name}: sd between patients {base.std(ddof=1):.3f} nats")
        for microvolts in (2, 5, 10):
            shift = np.abs(by_patient(prepare(X + microvolts * hum)) - base).mean()
            print(f"  {microvolts} µV at 50 Hz move a patient's entropy by {shift:.3f}")
