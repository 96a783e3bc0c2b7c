"""
Single trials aligned by templates
==================================

Each simulated trial passes through the same four scalp maps, but switches at times of
its own, under noise as strong as the signal. The segmenter takes templates from the
average of 40 trials, and finds when each of 20 unseen trials reaches them. Where the
average blends two maps it finds extra templates, which most trials pass quickly. With
MNE installed, the templates are also drawn as scalp maps.
"""

from importlib.util import find_spec

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.metrics import adjusted_rand_score

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.plotting import plot_alignment, plot_domain_maps

ELECTRODES = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4"]
rng = np.random.default_rng(0)
times = np.arange(256) / 256

front, right = np.repeat([1, 0, -1], 3), np.tile([-1, 0, 1], 3)
maps = np.array([front, right, -front, -right])
switches = np.array([64, 128, 192]) + rng.integers(-25, 26, size=(60, 3))
truth = (np.arange(256) >= switches[..., None]).sum(axis=1)
signal = maps[truth].swapaxes(1, 2)
noise = gaussian_filter1d(rng.normal(size=signal.shape), 3)
X = signal + noise * signal.std() / noise.std()

segmenter = RecurrenceDomainSegmenter(alignment="template").fit(X[:40])
labels = segmenter.segment(X[40:])
agreement = adjusted_rand_score(truth[40:].ravel(), labels.ravel())
print(f"{segmenter.n_domains_} templates; adjusted Rand index {agreement:.2f}")

has_mne = find_spec("mne") is not None
figure, axes = plt.subplots(2 + has_mne, figsize=(10, 9), layout="constrained")
plot_alignment(truth[40:] + 1, times=times, ax=axes[0]).set_title(
    "The simulated states"
)
plot_alignment(labels, times=times, ax=axes[1]).set_title("The states that were found")
if has_mne:
    import mne

    info = mne.create_info(ELECTRODES, 256, "eeg").set_montage("easycap-M1")
    plot_domain_maps(X[40:], labels, info=info, ax=axes[2])
figure.savefig("single_trials.png", dpi=100)
