"""Small folders of simulated files."""

import edfio
import mne
import numpy as np

TABLE = "onset\tduration\n1\t2\n"


def edf(labels=("C3",), annotations=None, unit="", rates=None, seconds=5):
    """Return a function that writes noise under these labels."""

    def write(path):
        rng = np.random.default_rng(0)
        signals = [
            edfio.EdfSignal(
                rng.normal(size=seconds * rate),
                rate,
                label=label,
                physical_dimension=unit,
            )
            for label, rate in zip(labels, rates or [10] * len(labels), strict=True)
        ]
        marks = annotations and [edfio.EdfAnnotation(*mark) for mark in annotations]
        edfio.Edf(signals, annotations=marks).write(path)

    return write


def export(raw, path):
    if path.name.endswith((".fif", ".fif.gz")):
        raw.save(path, verbose="error")
    else:
        mne.export.export_raw(path, raw, verbose="error")


def by_mne(path):
    x = 1e-5 * np.random.default_rng(0).normal(size=(2, 500))
    info = mne.create_info(["C3", "C4"], 100, "eeg")
    export(mne.io.RawArray(x, info, verbose=False), path)


def lay_out(root, files):
    """Write texts, bytes and what functions write; None is a small EDF file."""
    for name, content in files.items():
        (path := root / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            path.write_text(content)
        elif isinstance(content, bytes):
            path.write_bytes(content)
        else:
            (content or edf())(path)
    return root
