"""
Eyes open against closed
========================

Albano et al. (2008) found EEG more complex and less predictable with the eyes open.
This compares Lempel-Ziv complexity, prediction error, covariance complexity and the
flow of information between the two conditions, subject by subject.

``--real`` uses 20 subjects of Schalk et al. (2004). With no argument the EEG is
simulated: closing the eyes adds an alpha rhythm that travels from back to front.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import lfilter
from scipy.stats import wilcoxon

from sklearn_ordinal import coupling, signal
from sklearn_ordinal.datasets import fetch_eyes
from sklearn_ordinal.plotting import plot_coupling_matrix

CHANNELS = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz"]


def load_real():
    eeg = fetch_eyes()
    X = eeg.data[:, [eeg.channel_names.index(name) for name in CHANNELS]]
    return X.reshape(20, 2, 14, *X.shape[1:])


def simulate():
    rng = np.random.default_rng(0)
    X = lfilter([1], [1, -0.9], rng.normal(size=(10, 2, 14, 10, 640)))
    alpha = lfilter([1], [1, -1.8, 0.95], rng.normal(size=(10, 14, 643)))
    alpha *= rng.uniform(0.05, 0.4, (10, 1, 1))
    for channel in range(10):
        row = channel // 3  # 0 is the front
        X[:, 1, :, channel] += (1 + row) / 4 * alpha[..., row : row + 640]
    return X


parser = argparse.ArgumentParser(description="Compare open with closed eyes.")
parser.add_argument("--real", action="store_true", help="use the real EEG")
real = parser.parse_args().real
X = load_real() if real else simulate()  # subject, condition, epoch, channel, time

transfer = coupling.transfer_entropy(X).mean(axis=2)
measures = {
    "Lempel-Ziv complexity": signal.lempel_ziv(X).mean(axis=(2, 3)),
    "prediction error": signal.prediction_error(X).mean(axis=(2, 3)),
    "covariance complexity": signal.covariance_complexity(X).mean(axis=2),
    "transfer entropy (nats)": transfer[..., ~np.eye(10, dtype=bool)].mean(axis=-1),
}

figure = plt.figure(figsize=(12, 8), layout="constrained")
figure.suptitle("Real EEG" if real else "Simulated EEG", fontweight="bold")
top, bottom = figure.subfigures(2)
for ax, (name, values) in zip(top.subplots(1, 4), measures.items(), strict=True):
    opened, closed = values.T
    count = f"higher when open in {np.sum(opened > closed)} of {len(X)}"
    p = wilcoxon(opened, closed).pvalue
    print(f"{name}: {opened.mean():.3f} open, {closed.mean():.3f} closed")
    print(f"  {count}; Wilcoxon p = {p:.1g}")
    ax.plot(["open", "closed"], values.T, "o-", color="#0072B2", alpha=0.5)
    ax.set(ylabel=name, xmargin=0.3)
    ax.set_title(count, size="medium")

net = (transfer - transfer.swapaxes(-1, -2)).mean(axis=0)
for ax, matrix, name in zip(
    bottom.subplots(1, 2), net, ["open", "closed"], strict=True
):
    plot_coupling_matrix(
        matrix, channel_names=CHANNELS, label="net transfer (nats)", ax=ax
    )
    ax.images[0].set_clim(-abs(net).max(), abs(net).max())
    ax.set_title(f"Eyes {name}")
figure.savefig("eyes_open_closed.png", dpi=100)
