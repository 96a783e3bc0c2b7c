"""
Is this EEG linear noise?
=========================

Compare the permutation entropy of background and of seizure EEG with that of
surrogates, which keep the spectrum and the amplitudes but nothing else. A rejection
says that the signal is not *stationary* linear noise; it does not prove chaos.
Even the simulated background rejects at times, since its rhythms wax and wane.

With no argument the EEG is simulated. ``--bonn`` takes segments of sets Z (healthy)
and S (seizure) of Andrzejak et al. (2001).
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_ordinal import (
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.datasets import fetch_bonn, make_seizure_recording
from sklearn_ordinal.io import make_epochs
from sklearn_ordinal.plotting import (
    plot_null_distribution,
    plot_spectrogram,
    plot_surrogates,
)
from sklearn_ordinal.surrogates import make_surrogates

parser = argparse.ArgumentParser(description="Test EEG against linear surrogates.")
parser.add_argument("--bonn", action="store_true", help="use the real Bonn EEG")
if parser.parse_args().bonn:
    bonn = fetch_bonn()
    sfreq, sets = (
        bonn.sfreq,
        {"Bonn Z": bonn.data[:20, 0], "Bonn S": bonn.data[400:420, 0]},
    )
else:
    recording = make_seizure_recording(640, [(320, 640)], n_channels=1, random_state=0)
    X, y, _, _ = make_epochs(recording, 4096, events="simulated seizure")
    sfreq = recording.sfreq
    sets = {"Simulated background": X[y == 0, 0], "Simulated seizure": X[y == 1, 0]}

entropy = WindowedEntropyFeatures(order=4, delay=4, measures="entropy")
spectrum = WindowedSignalFeatures("spectrum", sfreq=sfreq, window=256, step=32)
figure = plt.figure(figsize=(13, 12), layout="constrained")
for part, (name, epochs) in zip(figure.subfigures(2), sets.items(), strict=True):
    test = SurrogateTest(entropy, random_state=0, n_jobs=-1).fit(epochs)
    summary = f"{name}: {np.sum(test.pvalues_ <= 0.05)} of {len(epochs)} reject at 5%"
    print(summary)

    top, bottom = part.subfigures(2)
    shown = epochs[1, : round(5 * sfreq)]
    surrogates = make_surrogates(shown, n_surrogates=2, random_state=0)
    plot_surrogates(shown, surrogates, sfreq=sfreq, ax=top.subplots()).set_title(
        summary
    )
    left, right = bottom.subplots(1, 2)
    plot_null_distribution(test, epoch=1, label="permutation entropy (nats)", ax=left)
    plot_spectrogram(spectrum.time_course(epochs[1]), ax=right).set_ylim(top=45)
figure.savefig("linear_noise.png", dpi=100)
