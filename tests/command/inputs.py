"""Write a model and simulated recordings, for CI to try the installed commands on."""

from pathlib import Path

import joblib
import numpy as np
from edfio import Edf, EdfSignal

from sklearn_ordinal import EventDetector
from sklearn_ordinal.__main__ import main
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import Recording
from tests.io.studies import write_study


def generalised_seizure(seed, seconds=120, seizure=(60, 90), n_channels=19):
    """Simulate a recording with large waves of 3 Hz everywhere during the seizure."""
    quiet = make_seizure_recording(
        seconds, [], n_channels=n_channels, random_state=seed
    )
    start, stop = (256 * time for time in seizure)
    x, t = np.array(quiet), np.arange(stop - start) / 256
    phases = np.random.default_rng(seed).random((len(x), 1))
    waves = sum(np.sin(2 * np.pi * k * (3 * t + phases)) / k for k in (1, 2, 3))
    x[:, start:stop] += 4 * x.std() * waves
    return Recording(x, sfreq=256, channel_names=quiet.channel_names, units="uV")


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
    Path("nights").mkdir()
    write_edf("nights/night.edf", generalised_seizure(0))
    write_study("depression")
    main(["features", "depression", "--out", "expected.csv", "--labels", "group"])
