"""
Chaos or noise?
===============

Entropy alone cannot tell a chaotic map from coloured noise: some noise matches any
entropy. The complexity-entropy plane can. Chaos avoids whole patterns and lies near
the upper limit; noise shows them all, unevenly, and lies well below. All series here
are simulated.
"""

import numpy as np

from sklearn_ordinal.ordinal import complexity, missing_patterns, permutation_entropy
from sklearn_ordinal.plotting import plot_complexity_entropy

ORDER, N_TIMES = 5, 10_000
rng = np.random.default_rng(0)


def iterate(rule):
    x = list(rng.uniform(0.1, 0.2, 2))
    while len(x) < N_TIMES + 100:
        x.append(rule(x[-1], x[-2]))
    return x[-N_TIMES:]


def coloured_noise(exponent):
    spectrum = np.fft.rfft(rng.normal(size=N_TIMES))
    return np.fft.irfft(spectrum * np.arange(1, spectrum.size + 1) ** (-exponent / 2))


series = {
    "logistic map": [
        iterate(lambda x, _, r=r: r * x * (1 - x)) for r in (3.7, 3.8, 3.9, 4)
    ],
    "Hénon map": [iterate(lambda x, before: 1 - 1.4 * x**2 + 0.3 * before)],
    "1/fᵏ noise, k from 0 to 3.5": [coloured_noise(k) for k in np.arange(0, 3.6, 0.25)],
}
for name, rows in series.items():
    print(f"{name}: {np.median(missing_patterns(rows, ORDER)):.0%} of patterns missing")

X = np.concatenate(list(series.values()))
names = [name for name, rows in series.items() for _ in rows]
entropy = permutation_entropy(X, ORDER, normalize=True)
ax = plot_complexity_entropy(entropy, complexity(X, ORDER), ORDER, y=names)
ax.set_title("Simulated chaos and noise")
ax.figure.savefig("chaos_or_noise.png", dpi=100)
