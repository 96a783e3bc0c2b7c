"""Real EEG, saved as three hospitals would save it."""

import edfio
import numpy as np
from scipy.signal import resample_poly

from sklearn_ordinal.io import read_edf

ELECTRODES = ["Fp1", "Fp2", "F3", "F4", "T7", "C3", "C4", "T8", "P7", "P8", "O1", "O2"]
OLD = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
# The rate, the unit, the mains frequency and the spelling of each.
HOSPITALS = [
    (250, "uV", 50, lambda name: f"EEG {OLD.get(name, name).upper()}-REF"),
    (256, "mV", 60, lambda name: name),
    (512, "uV", 50, lambda name: f"{name.capitalize():.<4}"),
]


def real_eeg(folder, subject):
    """Eyes open for 56 s and then closed for 56 s, in µV at 160 Hz."""
    paths = sorted(folder.glob(f"S{subject:03}/*.edf"))
    return np.hstack(
        [read_edf(path, channels=ELECTRODES)[:, : 56 * 160] for path in paths]
    )


def save(eeg, hospital, path, flat=None):
    sfreq, unit, mains, spell = HOSPITALS[hospital]
    rng = np.random.default_rng(hospital)
    x = resample_poly(eeg, sfreq, 160, axis=1)
    x += rng.uniform(5, 30, (len(x), 1)) * np.sin(
        2 * np.pi * mains * np.arange(x.shape[1]) / sfreq
    )
    if flat:
        x[0, flat[0] * sfreq : flat[1] * sfreq] = 80
    x *= {"uV": 1, "mV": 1e-3}[unit]
    signals = [
        edfio.EdfSignal(row, sfreq, label=spell(name), physical_dimension=unit)
        for name, row in zip(ELECTRODES, x, strict=True)
    ]
    signals.append(
        edfio.EdfSignal(np.zeros(x.shape[1]), sfreq, label="-", physical_range=(0, 1))
    )
    signals.append(edfio.EdfSignal(rng.normal(size=112 * 100), 100, label="ECG"))
    path.parent.mkdir(exist_ok=True, parents=True)
    edfio.Edf([signals[i] for i in rng.permutation(len(signals))]).write(path)
    return path
