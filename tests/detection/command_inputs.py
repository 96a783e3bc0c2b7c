"""Write a model and a simulated recording, for CI to try the installed command on."""

import joblib
import numpy as np
from edfio import Edf, EdfSignal

from sklearn_ordinal import EventDetector
from sklearn_ordinal.datasets import make_seizure_recording


def write_edf(path, recording):
    pairs = zip(np.array(recording), recording.channel_names, strict=True)
    signals = [
        EdfSignal(x, recording.sfreq, label=name, physical_dimension="uV")
        for x, name in pairs
    ]
    Edf(signals).write(path)


if __name__ == "__main__":
    known, new = (make_seizure_recording(random_state=k) for k in (0, 1))
    joblib.dump(EventDetector().fit([known], [[(180, 230)]]), "model.joblib")
    write_edf("night.edf", new)
